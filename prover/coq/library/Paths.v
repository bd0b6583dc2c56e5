(** Innermost runs on unknown values. For every run there is a path that fits its values, has its
    result and its cost. A world gives each variable of a path a value, and if that is the
    result of a call, the call's cost. *)

From Prover Require Export Innermost Values.
Open Scope nat_scope.

Lemma same_term_eq s : forall t, same_term s t = true -> s = t.
Proof.
  induction s as [|f ss IH] using term_induction; destruct t as [|g ts]; simpl; try easy.
  - intros; tests; congruence.
  - intros [? A]%andb_prop; tests; f_equal; auto. revert ts A.
    induction ss; destruct ts; simpl in *; try easy. intros; tests; f_equal; auto.
Qed.

Definition world := list (term * nat).
Definition grown (W W' : world) := exists more, W' = W ++ more.

Lemma grown_refl W : grown W W.
Proof. exists []; symmetry; apply app_nil_r. Qed.
Lemma grown_trans W W' W'' : grown W W' -> grown W' W'' -> grown W W''.
Proof. intros [l ->] [m ->]; exists (l ++ m); apply app_assoc_reverse. Qed.
Lemma grown_nth W W' x e : grown W W' -> nth_error W x = Some e -> nth_error W' x = Some e.
Proof. intros [l ->] N; rewrite nth_error_app1; auto. apply nth_error_Some; congruence. Qed.

Inductive denotes (W : world) : term -> term -> Prop :=
| denotes_variable x v c : nth_error W x = Some (v, c) -> denotes W (Var x) v
| denotes_symbol f ts vs : Forall2 (denotes W) ts vs -> denotes W (Fun f ts) (Fun f vs).

Lemma denotes_grown W W' t : grown W W' -> forall v, denotes W t v -> denotes W' t v.
Proof.
  intro G; induction t as [|f ts IH] using term_induction; inversion 1 as [|? ? ? A]; subst.
  - econstructor; eauto using grown_nth.
  - constructor. clear - IH A; induction A; simpl in *; auto.
Qed.

Lemma all_denote_grown W W' ts vs : grown W W' -> Forall2 (denotes W) ts vs ->
  Forall2 (denotes W') ts vs.
Proof. induction 2; eauto using denotes_grown. Qed.

Lemma denotes_once W t : forall v w, denotes W t v -> denotes W t w -> v = w.
Proof.
  induction t as [|f ts IH] using term_induction; inversion 1 as [|? ? ? A];
    inversion 1 as [|? ? us B];
    subst; [congruence|]. f_equal. clear - IH A B; revert us B.
  induction A; inversion 1; simpl in *; f_equal; eauto.
Qed.

Definition binds_like W : binding -> binding -> Prop :=
  Forall2 (fun a b => fst a = fst b /\ denotes W (snd a) (snd b)).
Definition optional {A} (P : A -> A -> Prop) a b :=
  match a, b with Some a, Some b => P a b | None, None => True | _, _ => False end.

Lemma binds_grown W W' s t : grown W W' -> binds_like W s t -> binds_like W' s t.
Proof. induction 2; constructor; intuition eauto using denotes_grown. Qed.

Lemma lookup_like W x s t : binds_like W s t -> optional (denotes W) (lookup x s) (lookup x t).
Proof. induction 1 as [|[] [] ? ? []]; simpl in *; subst; auto. destruct (_ =? _); auto. Qed.

(** * What a path knows *)

Record knowledge := Knowledge {
  count : nat;
  equations : binding;
  excluded : list (nat * (nat * nat));        (* a variable, and a root with its arity *)
  made : list (term * nat);                   (* a call, and the variable for its result *)
  assumed : list (list expr * list term * nat);   (* claims, arguments, result *)
  paid : nat }.

Fixpoint resolve_within depth (known : binding) t := match depth, t with
  | 0, _ => t
  | S depth, Var x => match lookup x known with Some u => resolve_within depth known u | None =>
    t end
  | S depth, Fun f ts => Fun f (map (resolve_within depth known) ts)
  end.
Definition resolve k := resolve_within 100 (equations k).

Definition is_excluded k x f n :=
  existsb (fun e => (fst e =? x) && (fst (snd e) =? f) && (snd (snd e) =? n)) (excluded k).

Definition cost_in (W : world) x := snd (nth x W (Var 0, 0)).

(** The paths from some knowledge on, each with an outcome. *)
Definition paths A := knowledge -> list (A * knowledge).
Definition just {A} (a : A) : paths A := fun k => [(a, k)].
Definition none {A} : paths A := fun _ => [].
Definition either {A} (p q : paths A) : paths A := fun k => p k ++ q k.
Definition any {A B} (l : list B) (p : B -> paths A) : paths A :=
  fun k => flat_map (fun b => p b k) l.
Definition next {A B} (p : paths A) (q : A -> paths B) : paths B :=
  fun k => flat_map (fun r => q (fst r) (snd r)) (p k).
Notation "x <- p ;; q" := (next p (fun x => q)) (at level 61, p at next level, right associativity).
Definition given {A B} (p : paths (option A)) (q : A -> paths B) :=
  r <- p ;; match r with Some a => q a | None => none end.

Definition fresh : paths nat := fun k =>
  [(count k, Knowledge (S (count k)) (equations k) (excluded k) (made k) (assumed k) (paid k))].
Definition equate x t : paths unit := fun k =>
  [(tt, Knowledge (count k) ((x, t) :: equations k) (excluded k) (made k) (assumed k) (paid k))].
Definition exclude x f n : paths unit := fun k =>
  [(tt, Knowledge (count k) (equations k) ((x,
    (f, n)) :: excluded k) (made k) (assumed k) (paid k))].
Definition record t x : paths unit := fun k =>
  [(tt, Knowledge (count k) (equations k) (excluded k) ((t, x) :: made k) (assumed k) (paid k))].
Definition assume claims ts x : paths unit := fun k =>
  [(tt, Knowledge (count k) (equations k) (excluded k) (made k) ((claims, ts,
    x) :: assumed k) (paid k))].
Definition pay : paths unit := fun k =>
  [(tt, Knowledge (count k) (equations k) (excluded k) (made k) (assumed k) (S (paid k)))].

Fixpoint unknowns n : paths (list term) :=
  match n with 0 => just [] | S n => x <- fresh ;; ts <- unknowns n ;; just (Var x :: ts) end.

Definition parts_of f n t : paths (option (list term)) := fun k =>
  match resolve k t with
  | Var x => if is_excluded k x f n then just None
             else either (ts <- unknowns n ;; _ <- equate x (Fun f ts) ;; just (Some ts))
                         (_ <- exclude x f n ;; just None)
  | u => just (parts f n u)
  end k.

Definition each_in_turn (m : term -> term -> binding -> paths (option binding)) :=
  fix all ps ts sigma := match ps, ts with
    | p :: ps, t :: ts => r <- m p t sigma ;; match r with Some tau => all ps ts tau | None =>
      just None end
    | _, _ => just (Some sigma)
    end.

Fixpoint matching p t sigma : paths (option binding) := match p with
  | Var x => match lookup x sigma with
             | None => just (Some ((x, t) :: sigma))
             | Some _ => either (just (Some sigma)) (just None)
             end
  | Fun f ps => r <- parts_of f (length ps) t ;;
                match r with Some ts => each_in_turn matching ps ts sigma | None => just None end
  end.

Definition each {A B} (p : A -> paths B) :=
  fix all l := match l with [] => just [] | a :: l => b <- p a ;; bs <- all l ;; just (b :: bs) end.

Fixpoint splits {A} (l : list A) : list (list A * list A) :=
  ([], l) :: match l with [] => [] | a :: l => map (fun s => (a :: fst s, snd s)) (splits l) end.

Lemma in_splits {A} (l m : list A) : In (l, m) (splits (l ++ m)).
Proof. induction l; [destruct m; simpl; auto|]. right; apply in_map_iff; exists (l, m); auto. Qed.

Section Walking.
Variables (R : list rule) (calling : nat -> list term -> paths term).

Fixpoint evaluating sigma t : paths term := match t with
  | Var x => match lookup x sigma with Some v => just v | None => none end
  | Fun f us => ws <- each (evaluating sigma) us ;;
    if defined R f then calling f ws else just (Fun f ws)
  end.

Fixpoint trying cs sigma : paths (option binding) := match cs with
  | [] => just (Some sigma)
  | (a, b) :: cs => v <- evaluating sigma a ;; r <- matching b v sigma ;;
                    match r with Some tau => trying cs tau | None => just None end
  end.

Fixpoint failures (all : bool) t rules : paths unit := match rules with
  | [] => just tt
  | rho :: rest =>
      either (if all then none else failures all t rest)
        (r <- matching (lhs rho) t [] ;;
         match r with
         | None => if all then failures all t rest else none
         | Some sigma => o <- trying (conditions rho) sigma ;;
           if o then none else failures all t rest
         end)
  end.

Definition unfolding t : paths term :=
  either
    (any (splits R) (fun s => match snd s with
       | [] => none
       | rho :: after =>
           given (matching (lhs rho) t []) (fun sigma =>
             given (trying (conditions rho) sigma) (fun tau =>
           _ <- failures false t (fst s ++ after) ;; _ <- pay ;; evaluating tau (rhs rho)))
       end))
    (_ <- failures true t R ;; just t).

(** The calls that t may make. *)
Definition calls_of t : paths (nat * list term) :=
  any R (fun rho => given (matching (lhs rho) t []) (fun sigma =>
  any (splits (conditions rho)) (fun s => given (trying (fst s) sigma) (fun tau =>
  any (subterms (next_term rho (snd s))) (fun u => match u with
    | Fun g us => if defined R g then ws <- each (evaluating tau) us ;; just (g, ws) else none
    | Var _ => none
    end))))).
End Walking.

(** * Every run has a path *)

Section Fitting.
(** What is known of the calls that were made, and what it means that a claim holds of one. *)
Variables (returned : term -> term -> Prop) (meets : expr -> list term -> nat -> term -> Prop).

Record fits W k (spent : nat) : Prop := {
  fits_count : count k = length W;
  fits_equations : forall x t, In (x, t) (equations k) -> exists v, denotes W (Var x) v /\
    denotes W t v;
  fits_excluded : forall x f n, In (x, (f, n)) (excluded k) -> exists v, denotes W (Var x) v /\
    parts f n v = None;
  fits_made : forall t x, In (t, x) (made k) -> exists u v, denotes W t u /\ denotes W (Var x) v /\
    returned u v;
  fits_assumed : forall es ts x, In (es, ts, x) (assumed k) ->
    exists vs v c, Forall2 (denotes W) ts vs /\ nth_error W x = Some (v, c) /\ forall e, In e es ->
      meets e vs c v;
  fits_paid : spent = paid k + list_sum (map (fun m => cost_in W (snd m)) (made k)) }.

Lemma lookup_in x sigma t : lookup x sigma = Some t -> In (x, t) sigma.
Proof.
  induction sigma as [|[y u]]; simpl; [easy|]. destruct (Nat.eqb_spec x y); auto. left; congruence.
Qed.

Lemma resolved W k s t v : fits W k s -> denotes W t v -> denotes W (resolve k t) v.
Proof.
  intro F; unfold resolve; generalize 100; intro n; revert t v; induction n; auto.
  intros [x|f ts] v D; simpl.
  - destruct lookup eqn:L; auto. apply lookup_in, F in L as (w & X & ?).
    rewrite (denotes_once _ _ _ _ D X); auto.
  - inversion D as [|? ? ? A]; constructor. clear - A IHn; induction A; simpl; auto.
Qed.

Lemma resolved_same W k s t u v w : fits W k s -> denotes W t v -> denotes W u w ->
  same_term (resolve k t) (resolve k u) = true -> v = w.
Proof.
  intros F T%(resolved _ _ _ _ _ F) U%(resolved _ _ _ _ _ F) X%same_term_eq.
  rewrite X in T; eauto using denotes_once.
Qed.

Lemma excluded_sound W k s x f n v :
  fits W k s -> is_excluded k x f n = true -> denotes W (Var x) v -> parts f n v = None.
Proof.
  intros F ([y [g m]] & J & ?)%existsb_exists D; simpl in *; tests; subst.
  apply F in J as (w & X & ?). rewrite (denotes_once _ _ _ _ D X); auto.
Qed.

(** One of the paths fits a run of cost c, and has an outcome with P. *)
Definition can {A} (p : paths A) W c (P : world -> A -> Prop) := forall k s, fits W k s ->
  exists W' a k', grown W W' /\ In (a, k') (p k) /\ fits W' k' (s + c) /\ P W' a.

Lemma can_now {A} (p : paths A) W c (P : world -> A -> Prop) a : P W a ->
  (forall k s, fits W k s -> exists k', In (a, k') (p k) /\ fits W k' (s + c)) -> can p W c P.
Proof. intros ? H k s (k' & ? & ?)%H; eauto 7 using grown_refl. Qed.

Lemma can_just {A} (a : A) W (P : world -> A -> Prop) : P W a -> can (just a) W 0 P.
Proof. intro; eapply can_now; eauto. intros k s; rewrite Nat.add_0_r; simpl; eauto. Qed.

Lemma can_next {A B} (p : paths A) (q : A -> paths B) W c d P Q :
  can p W c P -> (forall W' a, grown W W' -> P W' a -> can (q a) W' d Q) ->
    can (next p q) W (c + d) Q.
Proof.
  intros X Y k s (W1 & a & k1 & G & ? & F & H1)%X.
  destruct (Y _ _ G H1 _ _ F) as (W2 & b & k2 & ? & ? & ? & ?).
  exists W2, b, k2; unfold next; rewrite Nat.add_assoc, in_flat_map; eauto 7 using grown_trans.
Qed.

Lemma can_first {A B} (p : paths A) (q : A -> paths B) W d P Q :
  can p W 0 P -> (forall W' a, grown W W' -> P W' a -> can (q a) W' d Q) -> can (next p q) W d Q.
Proof. apply (can_next p q W 0). Qed.

Lemma can_last {A B} (p : paths A) (q : A -> paths B) W c P Q :
  can p W c P -> (forall W' a, grown W W' -> P W' a -> can (q a) W' 0 Q) -> can (next p q) W c Q.
Proof. rewrite <- (Nat.add_0_r c) at 2; apply can_next. Qed.

Lemma can_more {A} (p q : paths A) W c P : (forall k, incl (p k) (q k)) -> can p W c P ->
  can q W c P.
Proof. intros I H k s (W' & a & k' & ? & ?%I & ?)%H; eauto 6. Qed.
Lemma can_left {A} (p q : paths A) W c P : can p W c P -> can (either p q) W c P.
Proof. apply can_more; intro; apply incl_appl, incl_refl. Qed.
Lemma can_right {A} (p q : paths A) W c P : can q W c P -> can (either p q) W c P.
Proof. apply can_more; intro; apply incl_appr, incl_refl. Qed.
Lemma can_any {A B} l (p : B -> paths A) b W c P : In b l -> can (p b) W c P -> can (any l p) W c P.
Proof. intro; apply can_more; intros k r ?; apply in_flat_map; eauto. Qed.

Lemma can_fresh W v c : can fresh W 0 (fun W' x => nth_error W' x = Some (v, c)).
Proof.
  intros k s [N E X M A S]. assert (G : grown W (W ++ [(v, c)])) by (eexists; eauto).
  eexists _, _, _; split; [apply G|]. split; [left; eauto|].
  split; [split; simpl|rewrite N; apply nth_middle_error].
  - rewrite app_length; simpl; lia.
  - intros ? ? (? & ? & ?)%E; eauto 6 using denotes_grown.
  - intros ? ? ? (? & ? & ?)%X; eauto using denotes_grown.
  - intros ? ? (? & ? & ? & ? & ?)%M; eauto 7 using denotes_grown.
  - intros ? ? ? (? & ? & ? & ? & ? & ?)%A; eauto 8 using all_denote_grown, grown_nth.
  - erewrite map_ext_in; [rewrite Nat.add_0_r; apply S|].
    intros [t x] (_ & ? & _ & D & _)%M; inversion D.
    unfold cost_in; simpl; rewrite app_nth1; auto. apply nth_error_Some; congruence.
Qed.

Ltac noting := intros; apply can_now with (a := tt); auto; intros k s []; eexists; split;
  [left; reflexivity|];
  split; simpl; auto; try lia.
Notation anything := (fun _ _ => True).

Lemma can_equate W x t v : denotes W (Var x) v -> denotes W t v -> can (equate x t) W 0 anything.
Proof. noting. intros ? ? [[= <- <-]|]; eauto. Qed.
Lemma can_exclude W x f n v : denotes W (Var x) v -> parts f n v = None ->
  can (exclude x f n) W 0 anything.
Proof. noting. intros ? ? ? [[= <- <- <-]|]; eauto. Qed.
Lemma can_pay W : can pay W 1 anything.
Proof. noting. Qed.
Lemma can_record W t u x v c :
  denotes W t u -> nth_error W x = Some (v, c) -> returned u v -> can (record t x) W c anything.
Proof.
  intros ? N; noting; [intros ? ? [[= <- <-]|]; eauto 6 using denotes_variable|].
  unfold cost_in at 1; rewrite (nth_error_nth _ _ _ N); simpl; lia.
Qed.
Lemma can_assume W es ts vs x v c : Forall2 (denotes W) ts vs -> nth_error W x = Some (v, c) ->
  (forall e, In e es -> meets e vs c v) -> can (assume es ts x) W 0 anything.
Proof. noting. intros ? ? ? [[= <- <- <-]|]; eauto 6. Qed.
End Fitting.

(** Go on in the grown world, with all that was known of the old one. *)
Tactic Notation "onward" ident(a) ident(H) :=
  let W' := fresh "W" in let G := fresh "G" in intros W' a G H; cbv beta in H;
  match type of G with grown ?W _ => repeat match goal with
    | X : denotes W _ _ |- _ => apply (denotes_grown _ _ _ G) in X
    | X : Forall2 (denotes W) _ _ |- _ => apply (all_denote_grown _ _ _ _ G) in X
    | X : binds_like W _ _ |- _ => apply (binds_grown _ _ _ _ G) in X
    | X : nth_error W _ = Some _ |- _ => apply (grown_nth _ _ _ _ G) in X
    end end; clear G.

Section Following.
Variables (returned : term -> term -> Prop) (meets : expr -> list term -> nat -> term -> Prop).
Notation can := (can returned meets).

Lemma can_unknowns vs : forall W, can (unknowns (length vs)) W 0 (fun W ts =>
  Forall2 (denotes W) ts vs).
Proof.
  induction vs as [|v vs IH]; intro W; [apply can_just; auto|].
  eapply can_first; [apply (can_fresh _ _ _ v 0)|onward x N].
  eapply can_first; [apply IH|onward ts A]. apply can_just; eauto using denotes_variable.
Qed.

Lemma can_parts W f n t v : denotes W t v ->
  can (parts_of f n t) W 0 (fun W r => optional (Forall2 (denotes W)) r (parts f n v)).
Proof.
  intros D k s F; apply (resolved _ _ _ _ _ _ _ F) in D. unfold parts_of.
  destruct (resolve k t) as [x|g ts]; [destruct is_excluded eqn:X|].
  - apply can_just; auto. erewrite excluded_sound; eauto; easy.
  - clear X; revert k s F. destruct (parts f n v) as [vs|] eqn:P; [apply can_left|apply can_right].
    + destruct v as [|g us]; simpl in P; try easy. destruct (_ && _) eqn:?; try easy.
      injection P as ->; tests; subst.
      eapply can_first; [apply can_unknowns|onward ts A].
      eapply can_first; [eapply can_equate; eauto using denotes_symbol|onward u U].
      apply can_just; auto.
    + eapply can_first; [eapply can_exclude; eauto|onward u U]. apply can_just; easy.
  - apply can_just; auto. inversion D as [|? ? vs A]; simpl.
    replace (length ts) with (length vs) by (clear - A; induction A; simpl; auto).
    destruct (_ && _); easy.
Qed.

Lemma can_match p : forall W t v sigma tau, denotes W t v -> binds_like W sigma tau ->
  can (matching p t sigma) W 0 (fun W r => optional (binds_like W) r (matches p v tau)).
Proof.
  induction p as [x|f ps IH] using term_induction; intros W t v sigma tau D B; simpl.
  - pose proof (lookup_like _ x _ _ B). destruct (lookup x sigma), (lookup x tau); try easy.
    + destruct same_term; [apply can_left|apply can_right]; apply can_just; easy.
    + apply can_just; constructor; auto.
  - eapply can_first; [apply can_parts, D|onward r A].
    destruct r as [ts|], parts as [vs|]; try easy; [|now apply can_just].
    simpl in A; clear D; revert W0 ts vs sigma tau A B.
    induction ps as [|p ps IHps]; intros W' ts vs sigma tau [] B;
      try (now apply can_just). simpl in *.
    eapply can_first; [apply IH; eauto|onward r Opt].
    destruct r, matches; try easy; [auto|now apply can_just].
Qed.

Lemma can_match_anew p W t v : denotes W t v ->
  can (matching p t []) W 0 (fun W r => optional (binds_like W) r (matches p v [])).
Proof. intro; apply can_match; auto; apply Forall2_nil. Qed.

Variables (R : list rule) (call : term -> nat -> term -> Prop) (calling : nat -> list term ->
  paths term).

Definition stands_in := forall W f ts vs c v, Forall2 (denotes W) ts vs -> call (Fun f vs) c v ->
  can (calling f ts) W c (fun W r => denotes W r v).
Hypothesis calls : stands_in.

Lemma can_evaluate_all tau us c vs : evaluates R call tau us c vs -> forall W sigma,
  binds_like W sigma tau ->
  can (each (evaluating R calling sigma) us) W c (fun W ts => Forall2 (denotes W) ts vs).
Proof.
  induction 1 as [|x v ts c vs L _ IH|f us c ws d v ts e vs _ IHus C _ IH]; intros W sigma B; simpl.
  - apply can_just; auto.
  - pose proof (lookup_like _ x _ _ B) as D; rewrite L in D.
    destruct (lookup x sigma) as [t|]; try easy.
    apply can_first with (P := fun W r => denotes W r v); [now apply can_just|onward r D'].
    eapply can_last; [apply IH, B|onward rs A]. apply can_just; auto.
  - rewrite Nat.add_assoc; apply can_next with (P := fun W r => denotes W r v); [|onward r D].
    + eapply can_next; [apply IHus, B|onward rs A]. destruct defined; [eapply calls; eauto|].
      destruct C as [-> ->]; apply can_just; constructor; auto.
    + eapply can_last; [apply IH, B|onward rs A]. apply can_just; auto.
Qed.

Lemma can_evaluate tau a c v W sigma : evaluates R call tau [a] c [v] -> binds_like W sigma tau ->
  can (evaluating R calling sigma a) W c (fun W t => denotes W t v).
Proof.
  intros E B k s F; destruct (can_evaluate_all _ _ _ _ E _ _ B _ _ F)
    as (W' & ts & k' & ? & J & ? & A).
  apply in_flat_map in J as ([t k1] & ? & [[= <- <-]|[]]). inversion A; eauto 7.
Qed.

Lemma can_try cs tau c o : tries R call cs tau c o -> forall W sigma, binds_like W sigma tau ->
  can (trying R calling cs sigma) W c (fun W r => optional (binds_like W) r o).
Proof.
  induction 1 as [tau|a b cs tau c v tau' d o E M _ IH|a b cs tau c v E M]; intros W sigma B; simpl;
    [now apply can_just|eapply can_next|eapply can_last]; try (eapply can_evaluate; eauto);
      onward t D;
    (eapply can_first; [apply can_match; eauto|onward r Opt]); rewrite M in Opt; destruct r;
      try easy; auto.
  now apply can_just.
Qed.

Lemma can_fail_all all v rules c : failing R call all v rules c -> forall W t, denotes W t v ->
  can (failures R calling all t rules) W c (fun _ _ => True).
Proof.
  induction 1 as [|rho rest c X _ IH|rho rest tau c d M T _ IH]; intros W t D; simpl;
    [now apply can_just| |].
  - destruct all; [apply can_right|apply can_left; auto]. destruct X as [|M]; [easy|].
    eapply can_first; [apply can_match_anew, D|onward r Opt].
    rewrite M in Opt; destruct r; auto; easy.
  - apply can_right. eapply can_first; [apply can_match_anew, D|onward r Opt].
    rewrite M in Opt; destruct r; try easy. eapply can_next; [eapply can_try; eauto|onward r X].
    destruct r; auto; easy.
Qed.

Theorem can_unfold W t u c v : denotes W t u -> one_call R call u c v ->
  can (unfolding R calling t) W c (fun W r => denotes W r v).
Proof.
  intros D [before rho after sigma c1 tau d e w Rules M T F E|c1 F];
    [apply can_left|apply can_right].
  - apply can_any with (b := (before, rho :: after)); [rewrite Rules; apply in_splits|]. simpl.
    eapply can_first; [apply can_match_anew, D|onward r Opt].
    rewrite M in Opt; destruct r; try easy.
    eapply can_next; [eapply can_try; eauto|onward r B]. destruct r; try easy. simpl in B.
    eapply can_next; [eapply can_fail_all; eauto|onward x X].
    eapply (can_next _ _ _ _ _ 1); [apply can_pay|onward y Y]. eapply can_evaluate; eauto.
  - eapply can_last; [eapply can_fail_all; eauto|onward x X]. now apply can_just.
Qed.

Lemma can_call W t u rho sigma held left c tau g us d ws : denotes W t u ->
  In rho R -> matches (lhs rho) u [] = Some sigma -> conditions rho = held ++ left ->
  tries R call held sigma c (Some tau) -> In (Fun g us) (subterms (next_term rho left)) ->
  defined R g = true -> evaluates R call tau us d ws ->
  can (calls_of R calling t) W (c + d) (fun W r => fst r = g /\ Forall2 (denotes W) (snd r) ws).
Proof.
  intros D J M Cs T S G E. eapply can_any; [apply J|].
  eapply can_first; [apply can_match_anew, D|onward r Opt]. rewrite M in Opt; destruct r; try easy.
  apply can_any with (b := (held, left)); [rewrite Cs; apply in_splits|].
  eapply can_next; [eapply can_try; eauto|onward r B]. destruct r; try easy.
  eapply can_any; [apply S|]. cbv beta iota; rewrite G.
  eapply can_last; [eapply can_evaluate_all; eauto|onward ts A]. now apply can_just.
Qed.
End Following.
