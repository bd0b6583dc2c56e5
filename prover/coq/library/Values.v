(** The values of labeled terms, and what it means that one term pays for becoming another. *)

From Prover Require Export Interpretation.
Open Scope nat_scope.

Definition zero : value := fun _ => 0%Q.
Definition frame (zeroth : value) (arguments : list value) : env :=
  fun i => match i with 0 => zeroth | S i => nth i arguments zero end.
Definition rational (v : nat -> nat) : value := fun k => Qn (v k).
Definition meant E (s : symbolic) : value := fun k => eval E (s k).

Lemma eval_apply {A} E e r (g : A -> symbolic) l :
  eval E (apply e r (map g l)) == eval (frame (meant E r) (map (fun a => meant E (g a)) l)) e.
Proof.
  unfold apply; rewrite eval_subst; apply eval_ext; intros [|i] k; simpl; [easy|].
  rewrite !nth_map_error; destruct nth_error; easy.
Qed.

Lemma frame_ext {A} r s (g h : A -> value) l e :
  (forall k, r k == s k) -> (forall a k, In a l -> g a k == h a k) ->
  eval (frame r (map g l)) e == eval (frame s (map h l)) e.
Proof.
  intros; apply eval_ext; intros [|i] k; simpl; auto.
  rewrite !nth_map_error; destruct nth_error eqn:?; eauto using nth_error_In; easy.
Qed.

Lemma frame_all {A} (P : Q -> Prop) r (g : A -> value) l :
  P 0%Q -> (forall k, P (r k)) -> (forall a k, In a l -> P (g a k)) ->
  forall i k, P (frame r (map g l) i k).
Proof.
  intros ? ? ? [|i] k; simpl; auto.
  rewrite nth_map_error; destruct nth_error eqn:?; eauto using nth_error_In.
Qed.

Lemma frame_under {A} act r s (g h : A -> value) l : act 0 = true -> (forall k, r k <= s k)%Q ->
  (forall i a k, nth_error l i = Some a -> g a k <= h a k /\
    (act (S i) = false -> h a k <= g a k))%Q ->
  under act (frame r (map g l)) (frame s (map h l)).
Proof.
  intros ? ? ? [|i] k; simpl; [split; auto; congruence|].
  rewrite !nth_map_error; destruct nth_error eqn:?; auto using Qle_refl.
Qed.

Lemma vanishes_zero E e : (forall i, E i 0 == 0) -> vanishes e = true -> eval E e == 0.
Proof.
  intro Z; induction e; simpl; intros H; tests; subst; auto; try easy.
  - apply Qeq_bool_iff, H.
  - rewrite IHe1, IHe2; easy.
  - apply orb_prop in H as [H%IHe1|H%IHe2]; rewrite H; ring.
Qed.

Class symbols_pass R I : Prop := { symbols_checked : check_symbols R I = true }.
Class rules_pass R I : Prop := { rules_checked : check_rules R I = true }.

Section Values.
Variables (R : list rule) (I : interpretation).
Context {checked : symbols_pass R I}.
Notation of := (of I).

(** * What the checks say of each symbol *)

Lemma symbol_passes f : check_symbol R I f = true.
Proof.
  destruct (le_lt_dec (length (meanings I)) f); [|apply (all_in _ _ _ symbols_checked), in_seq;
    lia].
  unfold check_symbol, for_sizes, own, passing, Interpretation.of; rewrite nth_overflow by auto.
  simpl; rewrite !orb_true_r; auto.
Qed.

Lemma for_sizes_spec p f k : for_sizes I p f = true -> p (V 0 0) = true -> p (size_of I f k) = true.
Proof.
  intros H ?; unfold size_of. destruct (nth_in_or_default k (sizes (of f)) None) as [J| ->]; auto.
  apply (all_in _ _ _ H) in J. destruct nth; auto.
Qed.

Ltac symbol f := pose proof (symbol_passes f) as S; unfold check_symbol in S; tests.
Notation rises f := (monotone (active I f) true).

Lemma own_rises f : rises f (own I f) = true.
Proof. symbol f; auto. Qed.
Lemma budget_rises f b : In b (budgets (of f)) -> rises f (fst b) = true.
Proof. symbol f; apply (all_in (fun b => rises f (fst b))); auto. Qed.
Lemma component_rises f k : rises f (component I f k) = true.
Proof.
  destruct k; [|symbol f; apply for_sizes_spec; auto].
  apply andb_true_intro; split; [apply own_rises|]. pose proof (budget_rises f) as B.
  induction (budgets (of f)); simpl in *; auto. rewrite B; auto.
Qed.

Lemma advance_passes f a : In a (advances (of f)) ->
  (forall E, nonneg E -> 0 <= eval E (amount a))%Q /\
  exists rho, nth_error R (borrower a) = Some rho /\ root rho = f.
Proof.
  symbol f; intros A. apply (all_in _ _ _ H1) in A; tests. split; eauto using monotone_nonneg.
  destruct nth_error; tests; eauto; easy.
Qed.

Lemma constructor_passes f : defined R f = false ->
  budgets (of f) = [] /\ advances (of f) = [] /\ (forall k, whole (component I f k) = true) /\
  (free I = true -> vanishes (component I f 0) = true).
Proof.
  symbol f; intros D; rewrite D, orb_false_l in *; tests. unfold component.
  destruct (budgets (of f)), (advances (of f)); try easy. repeat split.
  - destruct k; [apply andb_true_intro|apply for_sizes_spec]; auto.
  - intros F; rewrite F in *; apply andb_true_intro; auto.
Qed.

(** * Terms that respect the replacement map *)

Fixpoint level t := match t with LVar _ => 0 | App f _ ts => level_of R I f (map level ts) end.

Inductive usable : lterm -> Prop :=
| usable_variable x : usable (LVar x)
| usable_symbol f L ts : covered (of f) = true ->
    (forall i t, nth_error ts i = Some t -> usable t /\ level t <= allowed I f i) ->
    usable (App f L ts).

Lemma usable_argument f L ts i t :
  usable (App f L ts) -> nth_error ts i = Some t -> usable t /\ level t <= allowed I f i.
Proof. inversion 1; auto. Qed.
Lemma usable_middle f L left s right : usable (App f L (left ++ s :: right)) -> usable s.
Proof. intro U; apply (usable_argument _ _ _ _ _ U (nth_middle_error _ _ _)). Qed.
Lemma usable_relabel f L L' ts : usable (App f L ts) -> usable (App f L' ts).
Proof. inversion 1; constructor; auto. Qed.

Lemma level_of_zero {A} f (g : A -> nat) l :
  level_of R I f (map g l) = 0 <-> defined R f = false /\ forall a, In a l -> g a = 0.
Proof.
  unfold level_of; destruct defined; [destruct flat; easy|].
  transitivity (forallb (fun l => l =? 0) (map g l) = true); [destruct forallb; easy|].
  rewrite forallb_forall; split.
  - split; auto; intros; apply Nat.eqb_eq; auto using in_map.
  - intros [_ H] ? (a & <- & ?)%in_map_iff; apply Nat.eqb_eq; auto.
Qed.

Lemma level_of_mono f l m :
  (level_of R I f m = 0 -> level_of R I f l = 0) -> level_of R I f l <= level_of R I f m.
Proof.
  unfold level_of; destruct defined; auto.
  destruct (forallb (fun n => n =? 0) l), (forallb (fun n => n =? 0) m); lia.
Qed.

(** * Values *)

Fixpoint constructor_value t k := match t with
  | LVar _ => 0
  | App f _ ts =>
      round (eval (frame zero (map (fun t => rational (constructor_value t)) ts)) (component I f k))
  end.

(** The subterm at a path through constructors. *)
Fixpoint fetch path t := match path, t with
  | [], _ => Some t
  | i :: path, App f _ ts =>
      if defined R f then None else match nth_error ts i with Some t => fetch path t | None =>
        None end
  | _, _ => None
  end.
Definition fetch_at (p : place) ts :=
  match nth_error ts (fst p) with Some t => fetch (snd p) t | None => None end.

Definition settled ts p := match fetch_at p ts with Some t => level t =? 0 | None => false end.
Definition pledge ts p :=
  match fetch_at p ts with Some t => rational (constructor_value t) | None => zero end.

(** An advance counts if its rule matches, and constructor terms stand at its places. *)
Definition counts a ts :=
  all2 covers (args (rule_at R (borrower a))) ts && forallb (settled ts) (places a).
Definition lent a ts :=
  if counts a ts then eval (frame zero (map (pledge ts) (places a))) (amount a) else 0%Q.
Definition owed f L ts :=
  sum (fun a => if has L (borrower a) then lent a ts else 0%Q) (advances (of f)).

(** A budget is live while one of its holders is in the label and may yet match. *)
Definition live L ts (holders : list nat) :=
  existsb (fun i => negb (has L i) && negb (any2 (clash R) (args (rule_at R i)) ts)) holders.
Definition remaining f L ts E :=
  sum (fun b => if live L ts (snd b) then eval E (fst b) else 0%Q) (budgets (of f)).

Definition exact f L ts E k := match k with
  | 0 => (eval E (own I f) + remaining f L ts E - owed f L ts)%Q
  | S k => eval E (size_of I f k)
  end.

(** Component k of the value of t, when every unbounded size is M. *)
Definition top f M : value := fun _ => if defined R f then Qn M else 0%Q.
Fixpoint val M t k := match t with
  | LVar _ => 0
  | App f L ts => round (exact f L ts (frame (top f M) (map (fun t => rational (val M t)) ts)) k)
  end.

Definition inputs M f ts := frame (top f M) (map (fun t => rational (val M t)) ts).

Lemma val_App M f L ts k : val M (App f L ts) k = round (exact f L ts (inputs M f ts) k).
Proof. reflexivity. Qed.

Lemma inputs_natural M f ts i k : natural (inputs M f ts i k).
Proof.
  assert (N : forall n, natural (Qn n)) by (intro n; exists n; reflexivity).
  unfold inputs, top, rational. apply (frame_all natural); auto; [exact (N 0)|].
  intros _; destruct (defined R f); [apply N|exact (N 0)].
Qed.

Lemma inputs_nonneg M f ts : nonneg (inputs M f ts).
Proof. intros i k; destruct (inputs_natural M f ts i k) as [n ->]; apply Qn_nonneg. Qed.

Lemma amount_nonneg f a ts : In a (advances (of f)) ->
  (0 <= eval (frame zero (map (pledge ts) (places a))) (amount a))%Q.
Proof.
  intros A%advance_passes; apply A; red; apply frame_all; try easy.
  intros; unfold pledge; destruct fetch_at; [apply Qn_nonneg|easy].
Qed.

Lemma lent_nonneg f a ts : In a (advances (of f)) -> (0 <= lent a ts)%Q.
Proof. intro; unfold lent; destruct counts; [eapply amount_nonneg; eauto|easy]. Qed.

Lemma budget_nonneg M f ts b : In b (budgets (of f)) -> (0 <= eval (inputs M f ts) (fst b))%Q.
Proof. eauto using monotone_nonneg, inputs_nonneg, budget_rises. Qed.

Lemma val_below M f L ts k :
  (Qn (val M (App f L ts) k) <= eval (inputs M f ts) (component I f k))%Q.
Proof.
  eapply Qle_trans; [|apply round_below; eauto using monotone_nonneg, inputs_nonneg,
    component_rises].
  apply -> Qn_le; rewrite val_App; apply round_mono. destruct k; [|apply Qle_refl].
  cbn [exact component eval]; rewrite eval_total.
  assert (0 <= owed f L ts)%Q.
  { apply sum_nonneg; intros; destruct has; [eapply lent_nonneg; eauto|easy]. }
  enough (remaining f L ts (inputs M f ts) <= sum (fun b =>
    eval (inputs M f ts) (fst b)) (budgets (of f)))%Q by lra.
  apply sum_le; intros; destruct live; auto using Qle_refl, budget_nonneg.
Qed.

Lemma val_constructor M f L ts k : defined R f = false ->
  Qn (val M (App f L ts) k) == eval (inputs M f ts) (component I f k).
Proof.
  intros (B & A & W & _)%constructor_passes.
  assert (X : exact f L ts (inputs M f ts) k == eval (inputs M f ts) (component I f k)).
  { destruct k; [|easy]. unfold exact, remaining, owed, component; rewrite A, B; simpl; ring. }
  destruct (whole_natural _ _ (inputs_natural M f ts) (W k)) as [n N].
  rewrite val_App, (round_proper _ _ (Qeq_trans _ _ _ X N)), round_Qn; easy.
Qed.

Lemma val_level_zero M t : level t = 0 -> forall k, val M t k = constructor_value t k.
Proof.
  induction t as [|f L ts IH] using lterm_induction; auto. intros [D Z]%level_of_zero k.
  rewrite <- (round_Qn (val _ _ _)), val_constructor by auto. apply round_proper, frame_ext.
  - unfold top; rewrite D; easy.
  - intros; unfold rational; rewrite IH; auto; easy.
Qed.

Lemma val_free M t : free I = true -> level t = 0 -> val M t 0 = 0.
Proof.
  intro F; induction t as [|f L ts IH] using lterm_induction; auto. intros [D Z]%level_of_zero.
  rewrite <- (round_Qn (val _ _ _)), val_constructor, vanishes_zero; auto.
  - intros [|i]; simpl; [unfold top; rewrite D; easy|]. rewrite nth_map_error.
    destruct nth_error eqn:N; [apply nth_error_In in N|easy].
    unfold rational; rewrite IH; auto; easy.
  - apply constructor_passes; auto.
Qed.

Lemma exact_rises f L ts E F k : nonneg E -> under (active I f) E F ->
  (exact f L ts E k <= exact f L ts F k)%Q.
Proof.
  intros N U; destruct k; [|apply (monotone_rises _ _ _ _ (component_rises f (S k)) N U)].
  pose proof (monotone_rises _ _ _ _ (own_rises f) N U). unfold exact.
  enough (remaining f L ts E <= remaining f L ts F)%Q by lra.
  apply sum_le; intros; destruct live; eauto using Qle_refl, monotone_rises, budget_rises.
Qed.

Lemma inactive f i : active I f (S i) = false -> allowed I f i = 0.
Proof. simpl; intros H%negb_false_iff; tests; auto. Qed.

Lemma top_mono f M M' k : M <= M' -> (top f M k <= top f M' k)%Q.
Proof. unfold top; destruct defined; [apply Qn_le|easy]. Qed.

Lemma val_mono M M' t : M <= M' -> usable t -> forall k, val M t k <= val M' t k.
Proof.
  intro; induction t as [|f L ts IH] using lterm_induction; auto. intros U k; rewrite !val_App.
  apply round_mono, exact_rises, frame_under; auto using inputs_nonneg, top_mono.
  intros i t n N; destruct (usable_argument _ _ _ _ _ U N). unfold rational; rewrite <- !Qn_le.
  split; [eauto using nth_error_In|]. intros ?%inactive; rewrite !val_level_zero; lia.
Qed.

Lemma val_bounded M t : exists B, forall k, val M t k <= B.
Proof.
  destruct t as [|f L ts]; [exists 0; auto|]. set (v := val M (App f L ts)).
  set (n := S (length (sizes (of f)))). exists (list_max (map v (seq 0 (S n)))).
  assert (B : forall k, k <= n -> v k <= list_max (map v (seq 0 (S n)))).
  { intros; pose proof (proj1 (list_max_le (map v (seq 0 (S n))) _) (le_n _)) as B.
    rewrite Forall_forall in B; apply B, in_map, in_seq; lia. }
  intro k; destruct (le_lt_dec k n); auto. replace (v k) with (v n); auto.
  destruct k; [lia|]. subst v n; rewrite !val_App; unfold exact, size_of.
  rewrite !nth_overflow; auto; lia.
Qed.

(** * Paying *)

(** t has the constructors at the top of s. *)
Definition extends s t :=
  (forall p, clash R p s = true -> clash R p t = true) /\
  (forall p, pattern R p = true -> covers p s = true -> covers p t = true) /\
  (forall path u, fetch path s = Some u -> level u = 0 -> fetch path t = Some u).

Definition above c (v w : nat -> nat) := c + w 0 <= v 0 /\ forall k, w k <= v k.

(** The claim about every reduction from s to t of cost c. *)
Record pays s c t : Prop := {
  pays_usable : usable t;
  pays_level : level t <= level s;
  pays_extends : extends s t;
  pays_depth : c = 0 -> (depth I t <= depth I s)%N;
  pays_value : forall M, exists M', M <= M' /\ above c (val M' s) (val M t) }.

Lemma pays_refl s : usable s -> pays s 0 s.
Proof. repeat split; auto; [lia|]. intro M; exists M; repeat split; auto. Qed.

Lemma pays_trans s c t d u : pays s c t -> pays t d u -> pays s (c + d) u.
Proof.
  intros [? ? (? & ? & ?) ? V] [? ? (? & ? & ?) ? W]; repeat split; auto; try lia.
  intro M; destruct (W M) as (M1 & ? & ? & A), (V M1) as (M2 & ? & ? & B).
  exists M2; repeat split; try lia. intro k; specialize (A k); specialize (B k); lia.
Qed.

Lemma pays_level_zero s c t : pays s c t -> level s = 0 -> t = s /\ c = 0.
Proof.
  intros [_ _ (_ & _ & F) _ V] Z. injection (F [] s eq_refl Z) as ->.
  destruct (V 0) as (M & _ & A & _). rewrite !val_level_zero in A by auto. split; auto; lia.
Qed.

Lemma call_extends f L ts t : defined R f = true -> extends (App f L ts) t.
Proof.
  intro D; repeat split.
  - intros []; simpl; rewrite ?D; easy.
  - intros [|g ps]; simpl; auto. intros; tests; congruence.
  - intros [] u; simpl; [intros [= <-] []%level_of_zero; congruence|rewrite D; easy].
Qed.

Lemma deepest_in {A} (g : A -> N) l a : In a l -> (g a <= deepest (map g l))%N.
Proof. induction l; simpl; [easy|]. intros [->|H%IHl]; lia. Qed.

Lemma deepest_le {A} (g : A -> N) l D : (forall a, In a l -> g a <= D)%N ->
  (deepest (map g l) <= D)%N.
Proof. induction l; simpl; intros; [lia|]. apply N.max_lub; auto. Qed.

Lemma live_drop L i ts holders : live (add L i) ts holders = true -> live L ts holders = true.
Proof.
  intros (j & ? & X)%existsb_exists; apply existsb_exists; exists j.
  rewrite has_add in X; destruct (i =? j); easy.
Qed.

Lemma remaining_le M f ts L us L' vs :
  (forall holders, live L us holders = true -> live L' vs holders = true) ->
  (remaining f L us (inputs M f ts) <= remaining f L' vs (inputs M f ts))%Q.
Proof.
  intro H; apply sum_le; intros b B%(budget_nonneg M _ ts).
  destruct (live L us) eqn:X; [rewrite H by auto|destruct (live L')]; lra.
Qed.

(** A rule may leave a label at any time. *)
Lemma pays_drop f L i ts : usable (App f L ts) -> defined R f = true ->
  pays (App f L ts) 0 (App f (add L i) ts).
Proof.
  intros U D; split; eauto using usable_relabel, call_extends; [reflexivity|].
  intro M; exists M; split; auto.
  enough (forall k, val M (App f (add L i) ts) k <= val M (App f L ts) k) by (split; auto; apply H).
  intros [|k]; auto. rewrite !val_App; apply round_mono; unfold exact.
  pose proof (remaining_le M f ts _ _ _ _ (live_drop L i ts)).
  enough (owed f L ts <= owed f (add L i) ts)%Q by lra.
  apply sum_le; intros a A%(lent_nonneg _ _ ts). rewrite has_add; destruct has, (_ =? _); simpl;
    lra.
Qed.

End Values.
