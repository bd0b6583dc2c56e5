(** Contracts bound the innermost cost. The paths of the contracts leave obligations: inequalities
    over the non-negative rationals, which [arithmetic] proves. docs/contracts.md has the theory. *)

From Prover Require Export Paths Reading.
Open Scope nat_scope.

(** In a claim e ≥ 0, [V i k] is measure k of argument i, or of the result for i = 0, and [V 0 0] is
    the cost. The claims that count are those of the first shape that the result matches. *)
Record contract := Contract {
  symbol : nat; patterns : list term; group : nat;
  allowances : list expr;             (* the budgets, which fall with each call within a group *)
  by_shape : list (term * list expr); otherwise : list expr;
  unfolded : list (list nat) }.       (* the symbols that its paths unfold, by depth *)

(** Measures count from 1. Each has a function for some symbols with their arities, and else is
    0. *)
Record theory := Theory {
  gauges : list (list (nat * nat * expr)); contracts : list contract; functional : list (nat * nat);
  limits : list measure }.

Definition obligation := (list expr * expr)%type.

Fixpoint quantities e (found : list variable) := match e with
  | K _ => found
  | V i k => if among (i, k) found then found else (i, k) :: found
  | Exp _ a => quantities a found
  | Add a b | Sub a b | Mul a b | Monus a b | Min a b | Max a b => quantities a (quantities b found)
  end.

(** Spelled out, with a premise for each quantity. *)
Definition spelled (o : obligation) : obligation :=
  (map var (fold_right quantities [] (snd o :: fst o)) ++ fst o, snd o).
Definition provable (o : obligation) : Prop :=
  forall E, fold_right (fun d (P : Prop) => 0 <= eval E d -> P)%Q (0 <= eval E (snd o))%Q (fst o).
Definition met (o : obligation) :=
  forall E, nonneg E -> (forall d, In d (fst o) -> 0 <= eval E d)%Q -> (0 <= eval E (snd o))%Q.

Lemma provable_met os : Forall provable (map spelled os) -> forall o, In o os -> met o.
Proof.
  rewrite Forall_forall; intros H o J E N F. specialize (H _ (in_map _ _ _ J) E).
  assert (A : forall d, In d (fst (spelled o)) -> (0 <= eval E d)%Q)
    by (intros d [(x & <- & _)%in_map_iff|]%in_app_or; [apply N|auto]).
  induction (fst (spelled o)); simpl in *; auto.
Qed.

Ltac arithmetic :=
  let E := fresh "E" in intro E; cbv [fold_right eval fst snd]; pieces; intros;
  first [lra|nra|fail 99 "an obligation is not proved"].

Lemma above_rounded q : (q < Qn (S (round q)))%Q.
Proof. apply Qnot_le_lt; intros ?%round_above; lia. Qed.

Section Contracts.
Variables (R : list rule) (T : theory).

(** * Measures *)

Definition gauge k := match k with 0 => [] | S k => nth k (gauges T) [] end.
Definition gauge_at k f n :=
  match find (fun g => (fst (fst g) =? f) && (snd (fst g) =? n)) (gauge k) with Some g =>
    snd g | None => K 0 end.

Fixpoint mu v : value := match v with
  | Var _ => zero
  | Fun f vs => fun k => eval (frame zero (map mu vs)) (gauge_at k f (length vs))
  end.

Fixpoint mu_of (known : knowledge) t : symbolic := match t with
  | Var x => fun k => if forallb (fun g =>
    is_excluded known x (fst (fst g)) (snd (fst g))) (gauge k) then K 0 else V x k
  | Fun f ts => fun k => apply (gauge_at k f (length ts)) nothing (map (mu_of known) ts)
  end.

Definition outcome c v : value := fun k => match k with 0 => Qn c | _ => mu v k end.
Definition meets e vs c v := (0 <= eval (frame (outcome c v) (map mu vs)) e)%Q.
Definition budget vs e := eval (frame zero (map mu vs)) e.

Definition applies c f vs := if matches (Fun (symbol c) (patterns c)) (Fun f vs) [] then true
  else false.
Fixpoint select (shapes : list (term * list expr)) rest v := match shapes with
  | [] => rest
  | s :: shapes => if matches (fst s) v [] then snd s else select shapes rest v
  end.
Definition claims c v := select (by_shape c) (otherwise c) v.

(** * The obligations *)

Definition applying c f ts : paths bool :=
  r <- matching (Fun (symbol c) (patterns c)) (Fun f ts) [] ;; just (if r then true else false).
Fixpoint selecting (shapes : list (term * list expr)) rest t : paths (list expr) :=
  match shapes with
  | [] => just rest
  | s :: shapes => r <- matching (fst s) t [] ;; if r then just (snd s) else selecting shapes rest t
  end.
Fixpoint applicable cs f ts : paths (list contract) := match cs with
  | [] => just []
  | c :: cs => yes <- applying c f ts ;; more <- applicable cs f ts ;;
    just (if yes then c :: more else more)
  end.
Fixpoint assuming cs ts x : paths unit := match cs with
  | [] => just tt
  | c :: cs => es <- selecting (by_shape c) (otherwise c) (Var x) ;; _ <- assume es ts x ;;
    assuming cs ts x
  end.

(** Equal calls of a functional symbol have equal results. *)
Definition recalling f ts x : paths unit := fun k =>
  match find (fun m => among (f, length ts) (functional T) &&
                       same_term (resolve k (fst m)) (resolve k (Fun f ts))) (made k) with
  | Some m => equate x (Var (snd m))
  | None => just tt
  end k.

Definition by_contracts f ts : paths term :=
  x <- fresh ;; _ <- recalling f ts x ;; cs <- applicable (contracts T) f ts ;;
    _ <- assuming cs ts x ;;
  _ <- record (Fun f ts) x ;; just (Var x).

Fixpoint calling (plan : list (list nat)) f ts : paths term := match plan with
  | here :: deeper => if mem f here then unfolding R (calling deeper) (Fun f ts)
    else by_contracts f ts
  | [] => by_contracts f ts
  end.

Definition instance k ts (zeroth : symbolic) e :=
  apply e zeroth (map (fun t => mu_of k (resolve k t)) ts).
Definition result k t cost : symbolic := fun j => match j with 0 => cost | _ =>
  mu_of k (resolve k t) j end.
Definition premises k :=
  flat_map (fun '(es, ts, x) => map (instance k ts (result k (Var x) (V x 0))) es) (assumed k).
Definition cost_of k := Add (K (Qn (paid k))) (total (fun m => V (snd m) 0) (made k)).

Definition absurd k : obligation := (premises k, K (-1)).
Definition leaves {A} (p : paths A) k (g : A -> knowledge -> list obligation) :=
  flat_map (fun r => g (fst r) (snd r)) (p k).
Definition nothing_known := Knowledge 0 [] [] [] [] 0.

Definition any_call c : paths (list term) :=
  ts <- unknowns (length (patterns c)) ;; yes <- applying c (symbol c) ts ;;
    if yes then just ts else none.

Definition of_claims c :=
  leaves (ts <- any_call c ;; r <- unfolding R (calling (unfolded c)) (Fun (symbol c) ts) ;;
          es <- selecting (by_shape c) (otherwise c) r ;; just (ts, r, es)) nothing_known
         (fun '(ts, r, es) k =>
           map (fun e => (premises k, instance k ts (result k r (cost_of k)) e)) es).

(** Two runs of one call. *)
Definition of_functional (g : nat * nat) :=
  leaves (ts <- unknowns (snd g) ;; r <- unfolding R by_contracts (Fun (fst g) ts) ;;
          s <- unfolding R by_contracts (Fun (fst g) ts) ;; just (r, s))
         nothing_known (fun '(r, s) k => if same_term (resolve k r) (resolve k s) then []
           else [absurd k]).

(** A call is of an earlier group, or one of its budgets is 1 less: what is below them all, m,
    is. *)
Definition of_progress c own f ts k :=
  leaves (cs <- applicable (contracts T) f ts ;; m <- fresh ;; just (cs, m)) k (fun '(cs, m) k =>
    if existsb (fun d => (group d <? group c) && if allowances d then false else true) cs
      then [] else
    let theirs := flat_map allowances (filter (fun d => group d =? group c) cs) in
    map (fun b => (map (fun e => Sub (instance k ts nothing e) (V m 0)) theirs ++ premises k,
                   Sub (instance k own nothing b) (Add (V m 0) (K 1)))) (allowances c)).

Fixpoint of_ending c own plan t k : list obligation :=
  leaves (calls_of R (calling plan) t) k (fun '(f, ts) k => match plan with
    | here :: deeper => if mem f here then of_ending c own deeper (Fun f ts) k
      else of_progress c own f ts k
    | [] => of_progress c own f ts k
    end).

Definition of_contract c := of_claims c ++
  leaves (any_call c) nothing_known (fun ts => of_ending c ts (unfolded c) (Fun (symbol c) ts)).

Definition obligations := flat_map of_contract (contracts T) ++
  flat_map of_functional (functional T).

Definition positive_form := monotone (fun _ => false) true.
Definition check_gauges := forallb (forallb (fun g => positive_form (snd g))) (gauges T).
Definition check_budgets := forallb (fun c => forallb positive_form (allowances c)) (contracts T).

(** * Soundness *)

Hypothesis gauges_pass : check_gauges = true.

Lemma mu_nonneg v : forall k, (0 <= mu v k)%Q.
Proof.
  induction v as [|f vs IH] using term_induction; [easy|]. intro k; simpl; unfold gauge_at.
  destruct find eqn:F; [|easy]. apply find_some in F as [J _]. destruct k; [easy|]. simpl in J.
  destruct (nth_in_or_default k (gauges T) []) as [G|G]; [|rewrite G in J; easy].
  eapply monotone_nonneg, (all_in _ _ _ (all_in _ _ _ gauges_pass G) J).
  red; apply frame_all; auto; easy.
Qed.

Definition quantities_in (W : world) : env :=
  fun x => match nth_error W x with Some (v, c) => outcome c v | None => zero end.

Lemma outcome_nonneg c v k : (0 <= outcome c v k)%Q.
Proof. destruct k; [apply Qn_nonneg|apply mu_nonneg]. Qed.
Lemma quantities_nonneg W : nonneg (quantities_in W).
Proof.
  intros x k; unfold quantities_in; destruct nth_error as [[]|]; [apply outcome_nonneg|easy].
Qed.

Lemma frames_alike {A B} (P : A -> B -> Prop) r s g h l m e : Forall2 P l m ->
  (forall k, r k == s k) ->
  (forall a b k, In a l -> P a b -> g a k == h b k) ->
    eval (frame r (map g l)) e == eval (frame s (map h m)) e.
Proof.
  intros F ? X; apply eval_ext; intros [|i] k; simpl; auto. revert i.
  induction F; intros [|i]; simpl in *; auto; easy.
Qed.

Lemma same_length {A B} (P : A -> B -> Prop) l m : Forall2 P l m -> length l = length m.
Proof. induction 1; simpl; auto. Qed.

Section Depth.
Variable H : nat.
Definition returned t v := exists c, run R H t c v.
Notation fits := (fits returned meets).
Notation can := (can returned meets).

Lemma mu_of_exact W k s t : fits W k s -> forall v j, denotes W t v ->
  eval (quantities_in W) (mu_of k t j) == mu v j.
Proof.
  intro F; induction t as [x|f ts IH] using term_induction; intros v j D; cbn [mu_of].
  - destruct forallb eqn:X.
    + destruct v as [|f vs]; [easy|]. simpl; unfold gauge_at; destruct find eqn:G; [|easy].
      apply find_some in G as [J%(all_in _ _ _ X) G]. eapply excluded_sound in J; eauto.
      simpl in J; rewrite G in J; easy.
    + inversion D as [? ? ? N|]; simpl; unfold quantities_in; rewrite N. destruct j; easy.
  - inversion D as [|? ? vs A]; subst. rewrite eval_apply, (same_length _ _ _ A). cbn [mu].
    apply (frames_alike _ _ _ _ _ _ _ _ A); [easy|]. intros; apply IH; auto.
Qed.

Lemma instance_exact W k s ts vs z r e : fits W k s -> Forall2 (denotes W) ts vs ->
  (forall j, eval (quantities_in W) (z j) == r j) ->
  eval (quantities_in W) (instance k ts z e) == eval (frame r (map mu vs)) e.
Proof.
  intros; unfold instance; rewrite eval_apply. eapply frames_alike; eauto.
  intros; eapply mu_of_exact; eauto using resolved.
Qed.

Lemma premises_hold W k s d : fits W k s -> In d (premises k) -> (0 <= eval (quantities_in W) d)%Q.
Proof.
  intros F ([[es ts] x] & (vs & v & c & A & N & M)%F & (e & <- & J)%in_map_iff)%in_flat_map.
  rewrite (instance_exact _ _ _ _ _ _ (outcome c v) _ F A); [apply M, J|].
  intros [|j]; [simpl; unfold quantities_in; rewrite N; easy|].
  eapply mu_of_exact; eauto using resolved, denotes_variable.
Qed.

Lemma cost_exact W k s : fits W k s -> eval (quantities_in W) (cost_of k) == Qn s.
Proof.
  intro F; rewrite (fits_paid _ _ _ _ _ F). unfold cost_of; cbn [eval]; rewrite Qn_add, eval_total;
    apply Qplus_inj_l.
  induction (made k) as [|m l IH]; [easy|]. simpl; rewrite Qn_add; apply Qplus_comp, IH.
  unfold quantities_in, cost_in; rewrite <- nth_default_eq; unfold nth_default;
    destruct nth_error as [[]|]; easy.
Qed.

Lemma fits_nothing : fits [] nothing_known 0.
Proof. split; easy. Qed.

Lemma at_leaf {A} (p : paths A) g W k s c P : can p W c P -> fits W k s ->
  (forall o, In o (leaves p k g) -> met o) ->
  exists W' a k', grown W W' /\ fits W' k' (s + c) /\ P W' a /\ forall o, In o (g a k') -> met o.
Proof.
  intros C (W' & a & k' & ? & ? & ? & ?)%C M. exists W', a, k'; do 3 (split; auto).
  intros; apply M, in_flat_map; eauto.
Qed.

Lemma can_apply W c f ts vs : Forall2 (denotes W) ts vs ->
  can (applying c f ts) W 0 (fun _ r => r = applies c f vs).
Proof.
  intro A; eapply can_first; [apply can_match_anew, denotes_symbol, A|onward r Opt].
  apply can_just; unfold applies; destruct r, matches; easy.
Qed.

Lemma can_select shapes rest t v : forall W, denotes W t v ->
  can (selecting shapes rest t) W 0 (fun _ r => r = select shapes rest v).
Proof.
  induction shapes; intros W D; simpl; [now apply can_just|].
  eapply can_first; [apply can_match_anew, D|onward r Opt].
  destruct r, matches; try easy; auto. now apply can_just.
Qed.

Lemma can_find cs f ts vs : forall W, Forall2 (denotes W) ts vs ->
  can (applicable cs f ts) W 0 (fun _ r => r = filter (fun c => applies c f vs) cs).
Proof.
  induction cs; intros W A; simpl; [now apply can_just|].
  eapply can_first; [apply can_apply, A|onward yes Y].
  eapply can_first; [apply IHcs, A|onward more M].
  apply can_just; subst; auto.
Qed.

Lemma applies_root c f vs : applies c f vs = true -> f = symbol c /\
  length (patterns c) = length vs.
Proof. unfold applies; simpl; destruct (_ && _) eqn:?; tests; easy. Qed.

Lemma can_any_call W c vs : applies c (symbol c) vs = true ->
  can (any_call c) W 0 (fun W ts => Forall2 (denotes W) ts vs).
Proof.
  intro Y; unfold any_call; rewrite (proj2 (applies_root _ _ _ Y)).
  eapply can_first; [apply can_unknowns|onward ts A].
  eapply can_first; [apply can_apply, A|onward yes X].
  rewrite X, Y; now apply can_just.
Qed.

(** The contracts hold of the runs up to this depth. *)
Definition kept := forall f vs c v, run R H (Fun f vs) c v ->
  forall d, In d (contracts T) -> applies d f vs = true -> forall e, In e (claims d v) ->
    meets e vs c v.
Definition determined := forall f vs c v d w, among (f, length vs) (functional T) = true ->
  run R H (Fun f vs) c v -> run R H (Fun f vs) d w -> v = w.
Hypotheses (contracts_kept : kept) (results_determined : determined).

Lemma can_contract W f ts vs c v : Forall2 (denotes W) ts vs -> run R H (Fun f vs) c v ->
  can (by_contracts f ts) W c (fun W r => denotes W r v).
Proof.
  intros A Run. eapply can_first; [apply (can_fresh _ _ _ v c)|onward x N].
  apply can_first with (P := fun _ _ => True); [|onward u U].
  { intros k s F; unfold recalling. destruct find as [[t y]|] eqn:X; [|now apply can_just].
    apply find_some in X as [(u & w & Dt & Dy & [d Ret])%F [Fun Same]%andb_prop].
    eapply resolved_same in Same; eauto using denotes_symbol; subst u.
    rewrite (same_length _ _ _ A) in Fun.
    rewrite (results_determined _ _ _ _ _ _ Fun Ret Run) in Dy.
    eapply can_equate; eauto using denotes_variable. }
  eapply can_first; [apply can_find, A|onward cs Cs].
  apply can_first with (P := fun _ _ => True); [|onward u' U'].
  { assert (M : forall d, In d cs -> forall e, In e (claims d v) -> meets e vs c v)
      by (subst; intros d []%filter_In; eauto).
    clear Cs; revert A N; generalize W2; induction cs; intros W' A N; simpl in *;
      [now apply can_just|].
    eapply can_first; [apply can_select; eauto using denotes_variable|onward es Es].
    eapply can_first; [eapply can_assume; eauto; subst; apply M; auto|onward z Z].
    apply IHcs; eauto. }
  eapply can_last; [eapply can_record; eauto using denotes_symbol; red; eauto|onward z Z].
  apply can_just; eauto using denotes_variable.
Qed.

Lemma run_deeper h h' t c v : h <= h' -> run R h t c v -> run R h' t c v.
Proof. induction 1; simpl; auto. Qed.
Lemma run_once h t c v : run R h t c v -> exists h', h' < h /\ one_call R (run R h') t c v.
Proof. induction h; simpl; [easy|]. intros [(h' & ? & ?)%IHh|]; eauto. Qed.

Lemma calling_stands_in plan : forall h, h <= H ->
  stands_in returned meets (run R h) (calling plan).
Proof.
  induction plan as [|here deeper IH]; intros h L W f ts vs c v A Run; simpl; [|destruct mem];
    eauto using can_contract, run_deeper.
  apply run_once in Run as (h' & ? & ?). apply can_unfold with (call := run R h') (u := Fun f vs);
    auto using denotes_symbol. apply IH; lia.
Qed.
End Depth.

Hypothesis obligations_met : forall o, In o obligations -> met o.

Lemma contract_met c : In c (contracts T) -> forall o, In o (of_contract c) -> met o.
Proof. intros; apply obligations_met, in_or_app; left; apply in_flat_map; eauto. Qed.

Lemma obliged H W k s e : fits (returned H) meets W k s -> met (premises k, e) ->
  (0 <= eval (quantities_in W) e)%Q.
Proof. intros F M; apply M; [apply quantities_nonneg|]. intro; eapply premises_hold, F. Qed.

(** ** Runs that end, by induction on their depth *)

Lemma kept_next H : kept H -> determined H -> kept (S H).
Proof.
  intros Kept Det f vs c v [Run|Run] d D Y e J; [eauto|]. destruct (applies_root _ _ _ Y) as [-> _].
  pose proof (fun o J => contract_met d D o (in_or_app _ _ _ (or_introl J))) as M.
  eapply (at_leaf H) with (c := c) (P := fun W '(ts, r, es) => Forall2 (denotes W) ts vs /\
    denotes W r v /\ es = claims d v)
    in M as (W & [[ts r] es] & k & _ & F & (A & Dr & ->) & M); [| |apply fits_nothing].
  - specialize (M _ (in_map _ _ _ J)); apply (obliged _ _ _ _ _ F) in M.
    rewrite (instance_exact _ _ _ _ _ _ _ (outcome c v) _ F A) in M; auto.
    intros [|j]; [eapply cost_exact, F|eapply mu_of_exact; eauto using resolved].
  - eapply can_first; [apply can_any_call, Y|onward ts A].
    eapply can_last; [eapply can_unfold, Run; [apply calling_stands_in|constructor];
      auto|onward r Dr].
    eapply can_first; [apply can_select, Dr|onward es Es]. apply can_just; auto.
Qed.

Lemma determined_next H : kept H -> determined H -> determined (S H).
Proof.
  intros Kept Det f vs c v d w (g & G & <-%same_eq)%existsb_exists (h1 & ? & First)%run_once
    (h2 & ? & Second)%run_once.
  assert (M : forall o, In o (of_functional (f, length vs)) -> met o)
    by (intros; apply obligations_met, in_or_app; right; apply in_flat_map; eauto).
  eapply (at_leaf H) with (c := c + d) (P := fun W r => denotes W (fst r) v /\ denotes W (snd r) w)
    in M as (W & [r s] & k & _ & F & [] & M); [| |apply fits_nothing].
  - destruct same_term eqn:X; [eapply resolved_same; eauto|].
    destruct (obliged _ _ _ _ _ F (M _ (or_introl eq_refl))); reflexivity.
  - eapply can_first; [apply can_unknowns|onward ts A].
    eapply can_next; [eapply can_unfold, First; [apply (calling_stands_in H Kept Det []);
      lia|constructor; auto]|onward r Dr].
    eapply can_last; [eapply can_unfold, Second; [apply (calling_stands_in H Kept Det []);
      lia|constructor; auto]|onward s Ds].
    apply can_just; auto.
Qed.

Theorem contracts_hold H : kept H /\ determined H.
Proof. induction H as [|H []]; [easy|auto using kept_next, determined_next]. Qed.

(** ** Every run ends, by induction on the group and the least budget *)

Definition ends_below (P : contract -> Q -> Prop) := forall d f vs b,
  In d (contracts T) -> applies d f vs = true -> In b (allowances d) -> P d (budget vs b) ->
    ends R (Fun f vs).

Section Ending.
Variables (c : contract) (vs : list term) (b : expr) (n : nat).
Hypotheses (own_budget : In b (allowances c)) (small : (budget vs b < Qn (S n))%Q).
Hypothesis earlier : ends_below (fun d _ => group d < group c).
Hypothesis cheaper : ends_below (fun d q => group d = group c /\ (q < Qn n)%Q).

Lemma progress_ends H W k s own f ts ws : fits (returned H) meets W k s ->
  Forall2 (denotes W) own vs -> Forall2 (denotes W) ts ws ->
  (forall o, In o (of_progress c own f ts k) -> met o) -> ends R (Fun f ws).
Proof.
  intros F Own A M.
  eapply (at_leaf H) with (c := 0) (P :=
    fun W r => fst r = filter (fun c => applies c f ws) (contracts T) /\
                                                  nth_error W (snd r) = Some (Var 0, n))
    in M as (W' & [cs m] & k' & G & F' & [Cs N] & M); [| |apply F].
  2: { eapply can_first; [apply can_find, A|onward cs Cs].
  eapply can_first; [apply can_fresh|onward m N]. apply can_just; eauto. }
  apply (all_denote_grown _ _ _ _ G) in Own, A. simpl in Cs, N; subst cs. destruct existsb eqn:X.
  { apply existsb_exists in X as (d & []%filter_In & [?%Nat.ltb_lt ?]%andb_prop).
    destruct (allowances d) as [|e] eqn:B; [easy|]. apply (earlier d f ws e); auto.
    rewrite B; simpl; auto. }
  set (theirs := flat_map _ _) in M.
  destruct (Forall_Exists_dec (fun e => Qn n <= budget ws e)%Q) with (l := theirs) as [All|Some].
  { intro e; destruct (Qlt_le_dec (budget ws e) (Qn n)); [right; lra|auto]. }
  - assert (Vm : quantities_in W' m 0 = Qn n) by (unfold quantities_in; rewrite N; auto).
    specialize (M _ (in_map _ _ _ own_budget) _ (quantities_nonneg W')); cbn [fst snd eval] in M.
    rewrite (instance_exact _ _ _ _ _ _ _ zero _ F' Own), Vm in M by easy. rewrite Qn_S in small.
    fold (budget vs b) in M.
    enough (0 <= budget vs b - (Qn n + 1))%Q by lra. apply M.
    intros d [(e & <- & J)%in_map_iff|J]%in_app_or; [|eapply premises_hold; eauto].
    rewrite Forall_forall in All.
    apply All in J; cbn [eval]; rewrite (instance_exact _ _ _ _ _ _ _ zero _ F' A), Vm by easy.
    unfold budget in J; lra.
  - apply Exists_exists in Some as (e & (d & [[]%filter_In ?]%filter_In & ?)%in_flat_map & ?);
      tests.
    apply (cheaper d f ws e); auto. split; auto; lra.
Qed.

Lemma fits_deeper H H' W k s : H <= H' -> fits (returned H) meets W k s ->
  fits (returned H') meets W k s.
Proof.
  intros L [? ? ? M]; split; auto. intros t x (u & v & ? & ? & [d ?])%M.
  exists u, v; repeat split; auto.
  exists d; eapply run_deeper; eauto.
Qed.

Lemma unfolded_ends own plan : forall H W k s t u, fits (returned H) meets W k s ->
  Forall2 (denotes W) own vs -> denotes W t u -> (forall o, In o (of_ending c own plan t k) ->
    met o) -> ends R u.
Proof.
  induction plan as [|here deeper IH]; intros H W k s t u F Own D M; constructor;
    intros ? [h rho sigma held left d tau g us e ws]; apply (fits_deeper _ (H + h)) in F; try lia;
    destruct (contracts_hold (H + h));
    (eapply (at_leaf (H + h)) in M as (W' & [f ts] & k' & G & F' & P & M);
       [|eapply can_call; eauto; apply calling_stands_in; auto; lia|apply F]);
    destruct P as [<- A]; apply (all_denote_grown _ _ _ _ G) in Own; cbn [fst snd] in *;
    [|destruct mem; [eapply IH; eauto using denotes_symbol|]]; eapply progress_ends; eauto.
Qed.
End Ending.

Hypothesis budgets_pass : check_budgets = true.

Theorem contracts_end : ends_below (fun _ _ => True).
Proof.
  enough (A : forall g n, ends_below (fun d q => group d = g /\ (q < Qn n)%Q)).
  { intros d f vs b ? ? ? _; eapply A; eauto using above_rounded. }
  induction g as [g Earlier] using lt_wf_ind; induction n as [|n Cheaper];
    intros c f vs b C Y B [<- Small].
  - enough (0 <= budget vs b)%Q by (change (Qn 0) with 0%Q in Small; lra).
    eapply monotone_nonneg, (all_in _ _ _ (all_in _ _ _ budgets_pass C) B).
    red; apply frame_all; auto using mu_nonneg; easy.
  - destruct (applies_root _ _ _ Y) as [-> _].
    pose proof (fun o J => contract_met c C o (in_or_app _ _ _ (or_intror J))) as M.
    eapply (at_leaf 0) in M as (W & ts & k & _ & F & A & M);
      [|apply can_any_call, Y|apply fits_nothing].
    cbv beta in A; eapply (unfolded_ends c vs b n); eauto using denotes_symbol.
    intros d f ws e ? ? ? L; eapply (Earlier _ L); eauto using above_rounded.
Qed.

(** * Reading off the bound. Here [V i 0] is the size of argument i less 1, and [V 0 0] what n
    exceeds
    the size of the start term by. *)

Variable arities : list nat.

Definition on_arguments := subst (fun i k => match i, k with S _, S _ => V i k | _, _ => K 0 end).
Definition limited n := flat_map (fun i => map (fun m =>
  Sub (of_size (limit m) (V i 0)) (subst (fun _ k =>
    on_arguments (V i k)) (phi m))) (limits T)) (seq 1 n).
Definition whole_size n := total (fun i => Add (K 1) (V i 0)) (seq 1 n).

Definition of_limits : list obligation := flat_map (fun m =>
  ([], Sub (of_size (limit m) (K 0)) (of_size (phi m) (K 0))) ::
  flat_map (fun f => let n := nth f arities 0 in if defined R f then [] else
    [(limited n, Sub (of_size (limit m) (whole_size n)) (subst (fun _ k =>
      on_arguments (gauge_at k f n)) (phi m)))])
    (seq 0 (length arities))) (limits T).

(** A start symbol's bound is read from the first budget of a contract for all its calls. *)
Definition of_start bound f (c : contract) : list obligation :=
  let n := nth f arities 0 in
  match allowances c with
  | b :: _ =>
      leaves (ts <- unknowns n ;; applying c f ts) nothing_known (fun yes _ =>
        if yes then [] else [([], K (-1))]) ++
      (limited n, Sub (beyond bound (whole_size n)) (on_arguments b)) ::
      map (fun es => (es, Sub (on_arguments b) (V 0 0))) (otherwise c :: map snd (by_shape c))
  | [] => [([], K (-1))]
  end.
Definition of_bound bound (starts : list (nat * nat)) := of_limits ++
  flat_map (fun s => match nth_error (contracts T) (snd s) with Some c =>
    of_start bound (fst s) c | None => [([], K (-1))] end) starts.

Lemma never_met : ~ met ([], K (-1)).
Proof. intro M; apply (M (fun _ => zero)); easy. Qed.

Lemma on_arguments_val r g vs e : (forall v k, g v (S k) = mu v (S k)) ->
  eval (frame r (map g vs)) (on_arguments e) == budget vs e.
Proof.
  intro X; unfold on_arguments; rewrite eval_subst; apply eval_ext; intros [|i] [|k]; simpl;
    try easy;
    rewrite !nth_map_error; destruct nth_error as [v|]; rewrite ?X; try easy. destruct v; easy.
Qed.

Definition inside_limits v := forall m, In m (limits T) ->
  (eval (fun _ => mu v) (phi m) <= at_size (limit m) (Qn (pred (size v))))%Q.
Definition sized slack vs :=
  frame (fun _ => Qn slack) (map (fun v => outcome (pred (size v)) v) vs).

Lemma sized_met slack vs e : (forall v, In v vs -> inside_limits v) ->
  met (limited (length vs), e) ->
  (0 <= eval (sized slack vs) e)%Q.
Proof.
  intros IH M; apply M; [red; apply frame_all; auto using outcome_nonneg, Qn_nonneg; easy|].
  intros d ([|i] & J%in_seq & (m & <- & Lm)%in_map_iff)%in_flat_map; [lia|].
  destruct (nth_error vs i) as [v|] eqn:N; [|apply nth_error_None in N; lia].
  specialize (IH v (nth_error_In _ _ N) m Lm). cbn [eval].
  rewrite (of_size_val _ _ _ (Qn (pred (size v)))) by (simpl; rewrite nth_map_error, N; easy).
  rewrite eval_subst, (eval_ext _ (fun _ => mu v)); [lra|]. intros _ k.
  unfold sized; rewrite on_arguments_val by auto. unfold budget; simpl; rewrite nth_map_error, N;
    easy.
Qed.

Lemma whole_size_val slack f vs :
  eval (sized slack vs) (whole_size (length vs)) == Qn (pred (size (Fun f vs))).
Proof.
  unfold whole_size; rewrite eval_total, <- seq_shift, sum_map. simpl; rewrite <- sizes_add_up.
  apply Qle_antisym; apply sum_le; intros i _; rewrite nth_map_error, <- nth_default_eq;
    unfold nth_default;
    destruct nth_error; apply Qle_refl.
Qed.

Lemma values_inside : (forall o, In o of_limits -> met o) ->
  forall v, made_of arities (fun c => defined R c = false) v -> inside_limits v.
Proof.
  intro M; apply made_of_induction.
  - intros x m J.
    eassert (X : met ([], _)) by (apply M, in_flat_map; exists m; split; [|left]; eauto).
    specialize (X (fun _ => zero) ltac:(easy) ltac:(easy)); cbn [snd eval] in X.
    rewrite !(of_size_val _ _ _ (Qn 0)) in X by easy. apply Qle_minus_iff, X.
  - intros f vs D N IH m J. eassert (X : met (limited (length vs), _)).
    { apply M, in_flat_map; exists m; split; auto. right; apply in_flat_map; exists f; split.
      - apply in_seq; split; [lia|apply nth_error_Some; congruence].
      - rewrite D, (nth_error_nth _ _ _ N); left; reflexivity. }
    apply (sized_met 0 _ _ IH) in X; cbn [eval] in X.
    rewrite (of_size_val _ _ _ _ (whole_size_val 0 f vs)) in X.
    rewrite eval_subst, (eval_ext _ (fun _ => mu (Fun f vs))) in X; [lra|].
    intros _ k; apply on_arguments_val; auto.
Qed.

Theorem innermost_sound starts e B : (forall n, at_size e n == B n) ->
  (forall o, In o (of_bound e starts) -> met o) ->
    innermost_at_most R (basic_term R arities (map fst starts)) B.
Proof.
  intros Same All n t (f & vs & -> & ([g i] & <- & J)%in_map_iff & _ & N & A) Size; simpl in N;
    cbn [fst] in *.
  assert (M : forall o, In o match nth_error (contracts T) i with Some c => of_start e g c | None =>
    [([], K (-1))] end -> met o)
    by (intros; apply All, in_or_app; right; apply in_flat_map; eauto).
  destruct (nth_error (contracts T) i) as [c|] eqn:C; [apply nth_error_In in C|destruct never_met;
    simpl in M; auto].
  unfold of_start in M; rewrite (nth_error_nth _ _ _ N) in M.
  destruct (allowances c) as [|b] eqn:Bs; [destruct never_met; simpl in M; auto|].
  assert (Y : applies c g vs = true).
  { pose proof (fun o J => M o (in_or_app _ _ _ (or_introl J))) as X.
    eapply (at_leaf 0) with (c := 0) (P := fun _ r => r = applies c g vs) in X
      as (_ & ? & ? & _ & _ & -> & X); [| |apply fits_nothing].
    - destruct applies; auto. destruct never_met; simpl in X; auto.
    - eapply can_first; [apply can_unknowns|onward ts D]. apply can_apply, D. }
  pose proof (fun o J => M o (in_or_app _ _ _ (or_intror J))) as Rest.
  split; [apply (contracts_end c g vs b); auto; rewrite Bs; simpl; auto|]. intros h d v Run.
  apply Qle_trans with (budget vs b).
  - assert (X : met (claims c v, Sub (on_arguments b) (V 0 0))).
    { apply Rest; right; apply (in_map (fun es => (es, _))). unfold claims; clear.
      induction (by_shape c); simpl in *; [|destruct matches]; tauto. }
    rewrite <- (on_arguments_val (outcome d v) mu) by auto.
    apply Qle_minus_iff, (X (frame (outcome d v) (map mu vs))).
    + red; apply frame_all; auto using outcome_nonneg, mu_nonneg; easy.
    + apply (proj1 (contracts_hold h) _ _ _ _ Run); auto.
  - pose proof (Rest _ (or_introl eq_refl)) as X. apply (sized_met (n - size (Fun g vs))) in X.
    + cbn [eval] in X. rewrite (beyond_val _ _ _ (Fun g vs) n), Same in X;
        auto using whole_size_val.
      unfold sized in X; rewrite on_arguments_val in X by auto; lra.
    + apply Forall_forall; eapply Forall_impl, A. apply values_inside; intros; apply All, in_or_app;
        auto.
Qed.

End Contracts.

Definition all_obligations R T arities bound starts :=
  map spelled (obligations R T ++ of_bound R T arities bound starts).

Theorem contracts_sound R T arities starts e B :
  (forall n, at_size e n == B n) -> check_gauges T && check_budgets T = true ->
  Forall provable (all_obligations R T arities e starts) ->
  innermost_at_most R (basic_term R arities (map fst starts)) B.
Proof.
  intros ? ? P; tests. pose proof (provable_met _ P).
  eapply (innermost_sound R T); eauto using in_or_app.
Qed.

Theorem innermost_together {B} R arities roots more :
  innermost_at_most R (basic_term R arities roots) B ->
    innermost_at_most R (basic_term R arities more) B ->
  innermost_at_most R (basic_term R arities (roots ++ more)) B.
Proof. intros X Y n; exact (basic_terms_together _ _ _ _ _ (X n) (Y n)). Qed.

Theorem innermost_fewer {B} R arities roots fewer :
  innermost_at_most R (basic_term R arities roots) B -> subset fewer roots = true ->
  innermost_at_most R (basic_term R arities fewer) B.
Proof. intros X ? n t ?; eauto using basic_terms_fewer. Qed.
