(** Narrowing: a copy g of a defined symbol f stands for the calls f(C[x₁, …, xₙ]) of one shape.
    Each move in the original system R0 is paid for by the term that stands for it in R. *)

From Prover Require Export Soundness.
Open Scope nat_scope.

(** For each symbol of R: the symbol of R0, its own arity n, and C with the holes 0, …, n − 1. *)
Record shape := Shape { original : nat; holes : nat; context : list term }.
Record narrowing := Narrowing { shapes : list shape; origins : list nat (* of the rules of R *) }.

Fixpoint plug (us : list term) t :=
  match t with Var x => nth x us (Var 0) | Fun f ts => Fun f (map (plug us) ts) end.
Definition argument (ts : list lterm) x := nth x ts (LVar 0).
Definition all_holes n := map Var (seq 0 n).

Lemma inst_plug sigma us t : (forall x, In x (vars t) -> x < length us) ->
  inst sigma (plug us t) = inst (argument (map (inst sigma) us)) t.
Proof.
  induction t using term_induction; simpl; intros.
  - unfold argument; rewrite (nth_indep _ (LVar 0) (inst sigma (Var 0))), map_nth; auto.
    rewrite map_length; auto.
  - rewrite map_map; f_equal; apply map_ext_in; eauto using vars_in.
Qed.

Lemma holes_filled ts : map (inst (argument ts)) (all_holes (length ts)) = ts.
Proof.
  unfold all_holes, argument; rewrite map_map; simpl. induction ts; simpl; auto.
  rewrite <- seq_shift, map_map; f_equal; auto.
Qed.

Definition identical s t := equal (label s) (label t).
Lemma identical_inst sigma s t : identical s t = true -> inst sigma s = inst sigma t.
Proof.
  intros H%equal_eq%(f_equal (fill sigma)); unfold label in H; rewrite !fill_inst in H; auto.
Qed.

(** What stands in q where p has a variable. *)
Fixpoint facing p q : list (nat * term) := match p, q with
  | Var x, _ => [(x, q)]
  | Fun _ ps, Fun _ qs => zip facing ps qs
  | _, _ => []
  end.

Lemma facing_covers tau p : forall q x u,
  covers q (inst tau p) = true -> In (x, u) (facing p q) -> covers u (tau x) = true.
Proof.
  induction p as [|f ps IH] using term_induction; simpl; intros q y u C J.
  - destruct J as [[= <- <-]|[]]; auto.
  - destruct q as [|g qs]; simpl in *; try easy; tests. clear - IH J H0.
    revert qs J H0; induction ps; destruct qs; simpl in *; try easy.
    intros []%in_app_or ?; tests; eauto.
Qed.

(** What all of the patterns ps cover, q covers too. *)
Fixpoint implied q (ps : list term) := match q with
  | Var _ => true
  | Fun c qs =>
      existsb (fun p => match p with Fun d us => (d =? c) && (length us =? length qs) | _ =>
        false end) ps &&
      alli (fun k q =>
        implied q (map (fun p => match p with Fun _ us => nth k us (Var 0) | _ => p end) ps)) 0 qs
  end.

Lemma all2_pointwise {A B} (p : A -> B -> bool) l m : length l = length m ->
  (forall i a b, nth_error l i = Some a -> nth_error m i = Some b -> p a b = true) ->
    all2 p l m = true.
Proof.
  revert m; induction l; destruct m; simpl; try easy. intros [=] P.
  rewrite (P 0), IHl; auto. intro i; apply (P (S i)).
Qed.

Lemma all2_length {A B} (p : A -> B -> bool) l m : all2 p l m = true -> length l = length m.
Proof. rewrite all2_spec; induction 1; simpl; auto. Qed.

Lemma implied_covers q : forall ps t,
  implied q ps = true -> (forall p, In p ps -> covers p t = true) -> covers q t = true.
Proof.
  induction q as [|c qs IH] using term_induction; auto. intros ps t [X A]%andb_prop C.
  apply existsb_exists in X as ([|d us] & J%C & X); try easy. destruct t as [|g L ts]; try easy.
  simpl in *; tests; subst. rewrite Nat.eqb_refl; apply all2_pointwise.
  { match goal with H : all2 _ _ _ = true |- _ => apply all2_length in H end; lia. }
  intros i q t N M. apply (IH q (nth_error_In _ _ N) _ _ (alli_nth _ _ _ _ _ A N)).
  intros ? ([|e vs] & <- & V%C)%in_map_iff; auto.
  simpl in V; apply andb_prop in V as [_ V%all2_spec]. clear - V M.
  revert i M; induction V; intros [|i] M; simpl in *; auto; congruence.
Qed.

Lemma both_cover R p : forall q t, covers p t = true -> covers q t = true ->
  clash R p (label q) = false.
Proof.
  induction p as [|f ps IH] using term_induction; intros [|g qs] [|h L ts]; simpl; try easy.
  intros [? P]%andb_prop [? Q]%andb_prop; tests; subst.
  rewrite Nat.eqb_refl; apply andb_false_intro2; simpl.
  clear - IH P Q; revert qs ts P Q; induction ps; intros [|q qs] [|t ts]; simpl in *; try easy.
  intros; tests; apply orb_false_intro; [eapply IH|eapply IHps]; eauto.
Qed.

Section Narrowing.
Variables (R0 R : list rule) (I : interpretation) (n : narrowing).

Definition origin i := nth i (origins n) 0.
Definition shape_of g := nth_error (shapes n) g.

(** * The checks *)

(** A constructor term over the symbols of R0, each of which keeps its number in R. *)
Fixpoint shaped p := match p with
  | Var _ => true
  | Fun c ps => match shape_of c with Some s => negb (defined R0 (original s)) | None =>
    false end &&
                forallb shaped ps
  end.

(** u is t with copies for calls, where each variable stands for what it is known to. *)
Fixpoint renames (known : list (nat * term)) t u := match t, u with
  | Var x, _ => existsb (fun b => (fst b =? x) && identical (snd b) u) known
  | Fun f ts, Fun g us =>
      match shape_of g with
      | Some s => (original s =? f) && (holes s =? length us) &&
                  all2 (renames known) ts (map (plug us) (context s))
      | None => false
      end
  | _, _ => false
  end.

Section Pair.
Variables (C : list term) (rho rho' : rule).

Fixpoint known j := match j with
  | 0 => zip facing (args rho) (map (plug (args rho')) C)
  | S j => known j ++ facing (snd (condition rho j)) (snd (condition rho' j))
  end.

Definition demands x := map snd (filter (fun b => fst b =? x) (zip facing C (args rho))).

Definition check_condition_of j (c : term * term) :=
  match nth_error (conditions rho') j with
  | Some (a, b) =>
      renames (known j) (fst c) a && subset (vars a) (bound rho' j) && pattern R0 (snd c) &&
      implied b [snd c] && distinct (bound rho' (S j)) &&
        (negb (is_variable b) || is_variable (snd c))
  | None => false
  end.

Definition corresponds :=
  alli (fun x q => implied q (demands x)) 0 (args rho') && distinct (bound rho' 0) &&
  (length (conditions rho') =? length (conditions rho)) &&
    alli check_condition_of 0 (conditions rho) &&
  renames (known (length (conditions rho))) (rhs rho) (rhs rho').

Definition impossible :=
  any2 (clash R0) (args rho) (map label C) ||
  existsb (fun b =>
    existsb (fun q => clash R0 (snd b) (label q)) (demands (fst b))) (zip facing C (args rho)).
End Pair.

Definition check_instance g s i rho :=
  negb (root rho =? original s) ||
  forallb (pattern R0) (args rho) &&
  (impossible (context s) rho ||
   existsb (fun i' => match nth_error R i' with
                      | Some rho' => if (origin i' =? i) && (root rho' =? g) &&
                        (length (args rho') =? holes s)
                                     then corresponds (context s) rho rho' else false
                      | None => false end) (seq 0 (length R))).

Definition occurrences x ps := count_occ Nat.eq_dec (flat_map vars ps) x.
Definition is_itself g s := (original s =? g) && all2 identical (context s) (all_holes (holes s)).

Definition check_shape g s :=
  forallb shaped (context s) &&
  forallb (fun x => (x <? holes s) && ((occurrences x (context s) <=? 1) || (allowed I g x =? 0)))
          (flat_map vars (context s)) &&
  (defined R0 (original s) || is_itself g s) && alli (check_instance g s) 0 R0.

Definition check_narrowing arities :=
  alli check_shape 0 (shapes n) &&
  alli (fun f k => match shape_of f with Some s => is_itself f s && (holes s =? k) | None =>
    false end) 0 arities.

(** * The simulation *)

Inductive stands : lterm -> lterm -> Prop :=
| stands_variable x : stands (LVar x) (LVar x)
| stands_symbol g s L L' ts ts' :
    shape_of g = Some s -> length ts' = holes s ->
    (forall i, has L' i = true -> has L (origin i) = true) ->
      (defined R0 (original s) = false -> L' = 0%N) ->
    Forall2 stands ts (map (inst (argument ts')) (context s)) ->
    stands (App (original s) L ts) (App g L' ts').

Context {checked : symbols_pass R I} {rules_too : rules_pass R I}.
Variable arities : list nat.
Hypothesis narrowing_passes : check_narrowing arities = true.

Notation usable := (usable R I).
Notation pays := (pays R I).
Notation sinks := (sinks R I).

Lemma shape_passes g s : shape_of g = Some s ->
  forallb shaped (context s) = true /\
  (forall x, In x (flat_map vars (context s)) ->
             x < holes s /\ (occurrences x (context s) <= 1 \/ allowed I g x = 0)) /\
  (defined R0 (original s) = false -> is_itself g s = true) /\
    alli (check_instance g s) 0 R0 = true.
Proof.
  intro N; apply andb_prop in narrowing_passes as [A _].
  apply (alli_nth _ _ _ _ _ A) in N as [[[? X]%andb_prop D]%andb_prop ?]%andb_prop. split; auto.
  split.
  - intros x [?%Nat.ltb_lt []%orb_prop]%(all_in _ _ _ X)%andb_prop; tests; auto.
  - split; auto. intro F; rewrite F in D; auto.
Qed.

Lemma itself g s ts : is_itself g s = true -> length ts = holes s ->
  original s = g /\ map (inst (argument ts)) (context s) = ts.
Proof.
  intros [? X%all2_spec]%andb_prop N; tests; split; auto. rewrite <- (holes_filled ts) at 2.
  rewrite N.
  clear - X; induction X; simpl; f_equal; auto using identical_inst.
Qed.

Lemma stands_constructor f L ts t' : stands (App f L ts) t' -> defined R0 f = false ->
  exists ts', t' = App f 0 ts' /\ Forall2 stands ts ts'.
Proof.
  inversion 1 as [|g s ? L' ? ts' N K _ Z A]; subst; intro D.
  destruct (itself g s ts') as [-> X]; auto; [apply shape_passes; auto|].
  rewrite X in A; rewrite Z; eauto.
Qed.

Lemma stands_covers sigma p : forall t', pattern R0 p = true -> stands (inst sigma p) t' ->
  covers p t' = true.
Proof.
  induction p as [|f ps IH] using term_induction; auto. intros t' [D P]%andb_prop S; tests.
  apply stands_constructor in S as (ts' & -> & A); auto. simpl; rewrite Nat.eqb_refl; simpl.
  revert ts' A; induction ps; inversion 1; simpl in *; tests; auto. rewrite IH, IHps; auto.
Qed.

Lemma all_stand_covers sigma ps ts' : forallb (pattern R0) ps = true ->
  Forall2 stands (map (inst sigma) ps) ts' -> all2 covers ps ts' = true.
Proof.
  revert ts'; induction ps; inversion 2; simpl in *; tests; auto.
  erewrite stands_covers, IHps; eauto.
Qed.

Definition related sigma sigma' (known : list (nat * term)) :=
  forall x u, In (x, u) known -> stands (sigma x) (inst sigma' u).

Lemma related_zip sigma sigma' ps :
  (forall p, In p ps -> forall q, stands (inst sigma p) (inst sigma' q) ->
    related sigma sigma' (facing p q)) ->
  forall qs, Forall2 stands (map (inst sigma) ps) (map (inst sigma') qs) ->
    related sigma sigma' (zip facing ps qs).
Proof.
  induction ps; intros H [|q qs]; simpl in *; try easy. inversion 1; subst.
  intros x u []%in_app_or; [eapply H|eapply IHps]; eauto.
Qed.

Lemma related_facing sigma sigma' p : pattern R0 p = true ->
  forall q, stands (inst sigma p) (inst sigma' q) -> related sigma sigma' (facing p q).
Proof.
  induction p as [|f ps IH] using term_induction; simpl; intros P q S;
    [intros y u [[= <- <-]|[]]; auto|].
  destruct q as [|g qs]; [easy|]. tests. apply stands_constructor in S as (? & [= -> <-] & A); auto.
  apply related_zip; eauto using all_in.
Qed.

Lemma plugged sigma g s us : shape_of g = Some s -> length us = holes s ->
  map (inst sigma) (map (plug us) (context s)) = map (inst (argument (map (inst sigma) us)))
    (context s).
Proof.
  intros (_ & X & _)%shape_passes K; rewrite map_map; apply map_ext_in; intros; apply inst_plug.
  intros; rewrite K; eapply X, vars_in; eauto.
Qed.

Lemma renames_stands sigma sigma' known t : related sigma sigma' known ->
  forall u, renames known t u = true -> stands (inst sigma t) (inst sigma' u).
Proof.
  intro Rel; induction t as [|f ts IH] using term_induction; simpl; intro u.
  - intros ([y v] & ? & ?)%existsb_exists; simpl in *; tests; subst.
    erewrite <- identical_inst; eauto.
  - destruct u as [|g us]; try easy. destruct shape_of as [s|] eqn:N; try easy.
    intros [? A%all2_spec]%andb_prop; tests; subst. apply stands_symbol; rewrite ?map_length; auto;
      try easy.
    erewrite <- plugged by eauto. clear - A IH; induction A; simpl in *; auto.
Qed.

(** ** Attempts *)

Section Attempt.
Variables (rho : rule) (sigma : nat -> lterm) (i g : nat) (ts' : list lterm).

Record counterpart C i' rho' := {
  is_rule : nth_error R i' = Some rho';
  same_origin : origin i' = i;
  same_root : root rho' = g;
  rules_correspond : corresponds C rho rho' = true }.

(** It holds however the variables that are not bound yet will be. *)
Definition following C rho' j c (sigma' : nat -> lterm) :=
  forall tau, (forall x, In x (bound rho' j) -> tau x = sigma' x) ->
  ts' = map (inst tau) (args rho') /\ attained R I rho' tau j c /\
    related sigma tau (known C rho rho' j).

Definition followed j c := exists C i' rho' sigma', counterpart C i' rho' /\
  following C rho' j c sigma'.

Lemma follow_start f L L' :
  untried R0 f L i rho -> stands (App f L (map (inst sigma) (args rho))) (App g L' ts') ->
    followed 0 0.
Proof.
  intros (N & F & _) S; inversion S as [|? s ? ? ? ? Sh K _ _ A]; subst.
  destruct (shape_passes _ _ Sh) as (_ & _ & _ & X). apply (alli_nth _ _ _ _ _ X) in N; clear X.
  unfold check_instance in N. rewrite (proj2 (Nat.eqb_eq _ _)), orb_false_l in N by auto.
  apply andb_prop in N as [P N]. pose proof (all_stand_covers _ _ _ P A) as Cov.
  assert (Dem : forall x p, In p (demands (context s) rho x) -> covers p (argument ts' x) = true).
  { intros x p ([y q] & <- & [J Y]%filter_In)%in_map_iff; simpl in *; tests; subst.
    apply (facing_covers _ (Fun 0 (context s)) (Fun 0 (args rho))); auto. }
  apply orb_prop in N as [[X|X]%orb_prop|(i' & _ & X)%existsb_exists].
  - eapply clash_insts in X. rewrite (covers_no_clashes _ _ _ Cov) in X; easy.
  - apply existsb_exists in X as ([x p] & J & (q & Q%Dem & X)%existsb_exists).
    erewrite both_cover in X; eauto; [easy|].
    apply (facing_covers _ (Fun 0 (context s)) (Fun 0 (args rho))); auto.
  - destruct (nth_error R i') as [rho'|] eqn:N; try easy. destruct (_ && _) eqn:Y in X; try easy.
    pose proof X as Cor; unfold corresponds in X; tests.
    destruct (linear_matches (args rho') ts') as [sigma' Ts]; auto.
    { apply all2_pointwise; [lia|]. intros x q t Q T. rewrite <- (nth_error_nth _ _ (LVar 0) T).
      eapply implied_covers, Dem. match goal with H : alli _ 0 (args rho') = true |- _ =>
        apply (alli_nth _ _ _ _ _ H Q) end. }
    exists (context s), i', rho', sigma'; split; [split; auto|]. intros tau Same%insts_ext.
    rewrite <- Same in Ts. repeat split; auto; [constructor|].
    apply related_zip; [eauto using related_facing, all_in|]. erewrite plugged, <- Ts; eauto.
Qed.

Lemma follow_condition C i' rho' j c sigma' a b L' :
  counterpart C i' rho' -> following C rho' j c sigma' -> usable (App g L' ts') ->
  nth_error (conditions rho) j = Some (a, b) ->
  exists a' b', nth_error (conditions rho') j = Some (a', b') /\
    stands (inst sigma a) (inst sigma' a') /\ usable (inst sigma' a') /\
    (is_variable b = false -> is_variable b' = false) /\
    forall d t', stands (inst sigma b) t' -> pays (inst sigma' a') d t' -> followed (S j) (c + d).
Proof.
  intros Part F U N; pose proof Part as [Rule _ Root [[_ X]%andb_prop _]%andb_prop].
  pose proof (alli_nth _ _ _ _ _ X N) as Y; clear X; unfold check_condition_of in Y;
    cbn [Nat.add fst snd] in Y.
  destruct (nth_error (conditions rho') j) as [[a' b']|] eqn:N'; try easy.
  apply andb_prop in Y as [[[[[Ren Sub]%andb_prop P]%andb_prop Imp]%andb_prop D]%andb_prop V].
  destruct (F sigma') as (Ts & A & Rel); auto.
  exists a', b'; repeat split; eauto using renames_stands.
  - rewrite Ts, <- Root in U. eapply (condition_usable R I); eauto.
  - intro B; rewrite B, orb_false_r in V; tests; auto.
  - intros d t' St Pay. simpl in D; rewrite (condition_nth _ _ _ N') in D.
    apply distinct_app in D as (_ & D & Fresh).
    destruct (linear_match b' t') as [new ->]; auto.
    { eapply implied_covers; eauto. intros ? [<-|[]]; eauto using stands_covers. }
    exists C, i', rho', (merge (bound rho' j) sigma' new); split; auto. intros tau Same.
    simpl in *; rewrite (condition_nth _ _ _ N), (condition_nth _ _ _ N') in *; simpl in *.
    assert (Old : forall x, In x (bound rho' j) -> tau x = sigma' x)
      by (intros; rewrite Same, merge_in; auto using in_or_app).
    assert (New : inst tau b' = inst new b').
    { apply inst_ext; intros; rewrite Same, merge_out; auto using in_or_app.
      intro; eapply Fresh; eauto. }
    destruct (F tau Old) as (? & ? & Rel'). repeat split; auto.
    + econstructor; eauto. rewrite New, (inst_ext tau sigma'); eauto using subset_in.
    + intros x u [J|J]%in_app_or; auto. revert x u J; apply related_facing; auto. rewrite New; auto.
Qed.
End Attempt.

(** ** Moves below the root

    A move in a term for which pτ stands happens in one of the holes of p. *)

Definition update (tau : nat -> lterm) x t y := if y =? x then t else tau y.


Definition in_hole s (Q : (nat -> lterm) -> term -> nat -> Prop) := forall p tau,
  shaped p = true -> stands s (inst tau p) -> (forall x, usable (tau x)) -> exists x,
    In x (vars p) /\ Q tau p x.

Definition steps_in c t tau p x := exists t', pays (tau x) c t' /\
  (occurrences x [p] <= 1 \/ t' = tau x -> stands t (inst (update tau x t') p)).
Definition sinks_in t (tau : nat -> lterm) (p : term) x :=
  exists t', stands t t' /\ sinks (tau x) t'.

Lemma shaped_stands f L ts tau c ps : shaped (Fun c ps) = true ->
  stands (App f L ts) (inst tau (Fun c ps)) ->
  defined R0 f = false /\ Forall2 stands ts (map (inst tau) ps) /\
  forall us us', length us' = length ps -> Forall2 stands us us' ->
    stands (App f L us) (App c 0 us').
Proof.
  intros [P _]%andb_prop S; inversion S as [|? s ? ? ? ? N K ? ? A]; subst. rewrite N in P; tests.
  assert (X : is_itself c s = true) by (apply shape_passes; auto).
  rewrite (proj2 (itself _ _ _ X K)) in A. rewrite map_length in K. repeat split; auto.
  intros us us' M B; rewrite K in M. apply stands_symbol; auto.
  rewrite (proj2 (itself _ _ _ X M)); auto.
Qed.

Lemma at_root f L ts (Q : (nat -> lterm) -> term -> nat -> Prop) : defined R0 f = true ->
  (forall tau x, stands (App f L ts) (tau x) -> usable (tau x) -> Q tau (Var x) x) ->
    in_hole (App f L ts) Q.
Proof.
  intros D H [x|c ps] tau P S U; [exists x; simpl; auto|].
  destruct (shaped_stands _ _ _ _ _ _ P S); congruence.
Qed.

Lemma split_arguments tau left s right ps :
  Forall2 stands (left ++ s :: right) (map (inst tau) ps) ->
  exists pl p pr, ps = pl ++ p :: pr /\ Forall2 stands left (map (inst tau) pl) /\
                  stands s (inst tau p) /\ Forall2 stands right (map (inst tau) pr).
Proof.
  revert ps; induction left; intros [|p ps]; inversion 1; subst; [exists [], p, ps; simpl; auto|].
  destruct (IHleft ps) as (pl & q & pr & -> & ? & ?); auto. exists (p :: pl), q, pr; simpl; auto.
Qed.

Lemma update_elsewhere tau x t' ps : occurrences x ps = 0 \/ t' = tau x ->
  map (inst (update tau x t')) ps = map (inst tau) ps.
Proof.
  intro H; apply insts_ext; intros y J; unfold update. destruct (Nat.eqb_spec y x) as [->|]; auto.
  destruct H as [?%count_occ_not_In|]; easy.
Qed.

Lemma step_in_arguments tau left s right c t ps :
  in_hole s (steps_in c t) -> forallb shaped ps = true -> (forall x, usable (tau x)) ->
  Forall2 stands (left ++ s :: right) (map (inst tau) ps) ->
  exists x t', In x (flat_map vars ps) /\ pays (tau x) c t' /\
    (occurrences x ps <= 1 \/ t' = tau x ->
      Forall2 stands (left ++ t :: right) (map (inst (update tau x t')) ps)).
Proof.
  intros H P U (pl & p & pr & -> & ? & S & ?)%split_arguments.
  destruct (H p tau) as (x & X & t' & ? & T); eauto using all_in, in_elt.
  exists x, t'; repeat (split; eauto using vars_in, in_elt). intro Once.
  apply (count_occ_In Nat.eq_dec) in X.
  assert (Sum : occurrences x (pl ++
    p :: pr) = occurrences x pl + occurrences x [p] + occurrences x pr /\
                occurrences x [p] > 0).
  { unfold occurrences; rewrite flat_map_app; simpl; rewrite !count_occ_app; simpl; lia. }
  rewrite map_app; simpl; rewrite !update_elsewhere by (destruct Once; [left; lia|auto]).
  apply Forall2_app; auto. constructor; auto. apply T; destruct Once; [left; lia|auto].
Qed.

Lemma sink_in_arguments tau left s right t ps :
  in_hole s (sinks_in t) -> forallb shaped ps = true -> (forall x, usable (tau x)) ->
  Forall2 stands (left ++ s :: right) (map (inst tau) ps) ->
  exists x t', In x (flat_map vars ps) /\ stands t t' /\ sinks (tau x) t'.
Proof.
  intros H P U (pl & p & pr & -> & ? & S & ?)%split_arguments.
  destruct (H p tau) as (x & X & t' & ? & T); eauto 7 using all_in, in_elt, vars_in.
Qed.

Lemma arguments_usable g L ts : usable (App g L ts) -> forall x, usable (argument ts x).
Proof.
  intros U x; unfold argument; rewrite <- nth_default_eq; unfold nth_default.
  destruct nth_error eqn:N; [eapply usable_argument; eauto|constructor].
Qed.

Lemma argument_updated left s right t y :
  argument (left ++ t :: right) y = update (argument (left ++ s :: right)) (length left) t y.
Proof. unfold argument, update; revert y; induction left; destruct y; simpl; auto. Qed.

Lemma local_step tau x c t : (exists t', stands t t' /\ pays (tau x) c t') ->
  steps_in c t tau (Var x) x.
Proof.
  intros (t' & ? & ?); exists t'; split; auto. simpl; unfold update; rewrite Nat.eqb_refl; auto.
Qed.

Lemma whole_step s c t : in_hole s (steps_in c t) ->
  forall s', stands s s' -> usable s' -> exists t', stands t t' /\ pays s' c t'.
Proof.
  intros H s' S U; destruct (H (Var 0) (fun _ => s')) as (x & [<-|[]] & t' & ? & T); auto.
  exists t'; split; auto.
Qed.

Lemma step_inside f L left s right c t : in_hole s (steps_in c t) ->
  in_hole (App f L (left ++ s :: right)) (steps_in c (App f L (left ++ t :: right))).
Proof.
  intros H [y|k ps] tau P S U.
  - exists y; split; [simpl; auto|]. apply local_step. specialize (U y); simpl in S.
    remember (tau y) as whole eqn:Y; clear Y.
    inversion S as [|g sh ? L' ? ts' N K ? ? A]; subst.
    destruct (shape_passes _ _ N) as (Sh & Holes & _).
    destruct (step_in_arguments _ _ _ _ _ _ _ H Sh (arguments_usable _ _ _ U) A)
      as (x & t' & [X Once]%Holes & Pay & T).
    rewrite <- K in X. destruct (nth_split ts' (LVar 0) X) as (l & r & Ts & <-).
    fold (argument ts' (length l)) in Ts. remember (argument ts' (length l)) as s' eqn:Arg;
      subst ts'.
    exists (App g L' (l ++ t' :: r)); split; [|apply (pays_inside R I); auto].
    apply stands_symbol; auto; [rewrite app_length in *; auto|].
    rewrite (insts_ext _ _ _ (fun y _ => argument_updated l s' r t' y)). apply T.
    destruct Once; auto. right; eapply (pays_level_zero R I); eauto.
    destruct (usable_argument _ _ _ _ _ _ _ U (nth_middle_error _ _ _)); lia.
  - destruct (shaped_stands _ _ _ _ _ _ P S) as (_ & A & Back). apply andb_prop in P as [_ P].
    destruct (step_in_arguments _ _ _ _ _ _ _ H P U A) as (x & t' & ? & ? & T).
    exists x; split; auto. exists t'; split; auto. intro Once.
    apply Back; [apply map_length|apply T].
    unfold occurrences in *; simpl in Once; rewrite app_nil_r in Once; auto.
Qed.

Lemma still_untried f L ts g L' ts' i' :
  stands (App f L ts) (App g L' ts') -> has L (origin i') = false -> has L' i' = false.
Proof.
  inversion 1 as [|? ? ? ? ? ? _ _ T]; subst. intro; destruct (has L' i') eqn:X; auto.
  apply T in X; congruence.
Qed.

Lemma stands_tried f L ts g L' ts' i L2 : stands (App f L ts) (App g L' ts') ->
  defined R0 f = true ->
  (forall k, has L2 k = true -> has L' k = true \/ origin k = i) ->
    stands (App f (add L i) ts) (App g L2 ts').
Proof.
  inversion 1 as [|? ? ? ? ? ? ? ? T]; subst; intros D X. apply stands_symbol; auto; [|congruence].
  intros k [Y%T|Y]%X; rewrite has_add, ?Y, ?Nat.eqb_refl, ?orb_true_r; auto.
Qed.

Lemma stands_call f L ts t' : stands (App f L ts) t' -> exists g L' ts', t' = App g L' ts'.
Proof. inversion 1; eauto. Qed.

Theorem narrowed_reductions :
  (forall s c t, step R0 s c t -> in_hole s (steps_in c t)) /\
  (forall s c t, steps R0 s c t -> forall s', stands s s' -> usable s' -> exists t', stands t t' /\
    pays s' c t') /\
  (forall rho sigma j c, reaches R0 rho sigma j c -> forall f L i g L' ts', untried R0 f L i rho ->
     stands (App f L (map (inst sigma) (args rho))) (App g L' ts') -> usable (App g L' ts') ->
     followed rho sigma i g ts' j c).
Proof.
  apply reduction_induction.
  - intros f L ts i rho D%untried_defined _; apply at_root; auto.
    intros tau x S U; apply local_step.
    exists (tau x); split; [|apply pays_refl, U].
    destruct (stands_call _ _ _ _ S) as (g & L' & ts' & X).
    rewrite X in *; eapply stands_tried; eauto.
  - intros f L i rho sigma c T _ IH; apply at_root; [eapply untried_defined, T|].
    intros tau x S U; apply local_step.
    destruct (stands_call _ _ _ _ S) as (g & L' & ts' & X); rewrite X in *.
    destruct (IH _ _ _ _ _ _ T S U) as (C & i' & rho' & sigma' & [N <- <- Cor] & F).
    destruct (F sigma') as (-> & A & Rel); auto. unfold corresponds in Cor; tests.
    exists (inst sigma' (rhs rho')); split; [eauto using renames_stands|].
    eapply (pays_success R I); eauto; [eapply still_untried; eauto; apply T|congruence].
  - intros f L i rho sigma j c a b d u T _ IH N _ Run V%never_variable.
    pose proof (untried_defined _ _ _ _ _ T) as D. apply at_root; auto.
    intros tau x S U; apply local_step.
    destruct (stands_call _ _ _ _ S) as (g & L' & ts' & X); rewrite X in *.
    destruct (IH _ _ _ _ _ _ T S U) as (C & i' & rho' & sigma' & Part & F).
    destruct (follow_condition _ _ _ _ _ _ _ _ _ _ _ _ _ _ Part F U N)
      as (a' & b' & ? & Sa & Ua & ? & _).
    destruct (Run _ Sa Ua) as (u' & _ & ?), Part as [? <- <- _], (F sigma') as (-> & ? & _); auto.
    eexists; split; [|eapply (pays_failed R I); eauto; eapply still_untried; eauto; apply T].
    eapply stands_tried; eauto. intro k; rewrite has_add; intros []%orb_prop; tests; subst; auto.
  - auto using step_inside.
  - eauto using pays_refl.
  - intros s c t d u _ H _ IH s' S U. destruct (whole_step _ _ _ H _ S U) as (t' & ? & ?).
    destruct (IH t') as (u' & ? & ?); eauto using pays_usable, pays_trans.
  - eauto using follow_start.
  - intros rho sigma j c a b d _ IH N _ Run f L i g L' ts' T S U.
    destruct (IH _ _ _ _ _ _ T S U) as (C & i' & rho' & sigma' & Part & F).
    destruct (follow_condition _ _ _ _ _ _ _ _ _ _ _ _ _ _ Part F U N)
      as (a' & b' & _ & Sa & Ua & _ & Next).
    destruct (Run _ Sa Ua) as (u' & ? & ?); eauto.
Qed.

Theorem narrowed_descents s t : descends R0 s t -> in_hole s (sinks_in t).
Proof.
  induction 1 as [f L i rho sigma j c a b T Reach N|f L left s right t _ IH].
  - apply at_root; [eapply untried_defined, T|]. intros tau x S U; red.
    destruct (stands_call _ _ _ _ S) as (g & L' & ts' & X); rewrite X in *.
    destruct (proj2 (proj2 narrowed_reductions) _ _ _ _ Reach _ _ _ _ _ _ T S U)
      as (C & i' & rho' & sigma' & Part & F).
    destruct (follow_condition _ _ _ _ _ _ _ _ _ _ _ _ _ _ Part F U N) as (a' & b' & ? & Sa & _).
    destruct Part as [? <- <- _], (F sigma') as (-> & ? & _); auto.
    eexists; split; eauto. eapply (sinks_condition R I); eauto.
    eapply still_untried; eauto; apply T.
  - intros [y|k ps] tau P S U.
    + exists y; split; [simpl; auto|]. red. specialize (U y); simpl in S.
      remember (tau y) as whole eqn:Y; clear Y.
    inversion S as [|g sh ? L' ? ts' N K ? ? A]; subst.
      destruct (shape_passes _ _ N) as (Sh & Holes & _).
      destruct (sink_in_arguments _ _ _ _ _ _ IH Sh (arguments_usable _ _ _ U) A)
        as (x & t' & [X _]%Holes & ? & ?).
      rewrite <- K in X. destruct (nth_split ts' (LVar 0) X) as (l & r & Ts & _).
      exists t'; split; auto. rewrite Ts in U |- *; apply (sinks_inside R I); auto.
    + destruct (shaped_stands _ _ _ _ _ _ P S) as (_ & A & _). apply andb_prop in P as [_ P].
      destruct (sink_in_arguments _ _ _ _ _ _ IH P U A) as (x & t' & ? & ?). exists x; split; auto.
      exists t'; auto.
Qed.

Lemma stands_start t : any_term arities t -> stands (label t) (label t).
Proof.
  apply andb_prop in narrowing_passes as [_ A].
  induction t as [|f ts IH] using term_induction; [constructor|].
  inversion 1 as [|? ? _ N All]; subst.
  apply (alli_nth _ _ _ _ _ A) in N; simpl in N. destruct (shape_of f) as [s|] eqn:S; try easy;
    tests.
  destruct (itself f s (map label ts)) as [X Y]; rewrite ?map_length; auto.
  change (stands (App f 0 (map label ts)) (App f 0 (map label ts))). rewrite <- X at 1.
  apply stands_symbol; rewrite ?map_length, ?Y; auto; try easy.
  clear - IH All; induction All; simpl in *; auto.
Qed.

Theorem narrowing_sound : bounds_heights R I R0 arities.
Proof.
  intros t B T; apply (height_by_simulation R I R0 stands); auto using stands_start.
  - intros s c u S; apply whole_step, narrowed_reductions, S.
  - intros s u D s' S U; destruct (narrowed_descents _ _ D (Var 0) (fun _ => s')) as (? & _ & ?);
      auto.
Qed.

End Narrowing.
